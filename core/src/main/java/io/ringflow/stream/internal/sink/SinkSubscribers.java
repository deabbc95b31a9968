package io.ringflow.stream.internal.sink;

import io.ringflow.internal.DrainGuard;
import io.ringflow.stream.internal.flow.Outlet;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/** The subscriptions of a shared sink. Changes copy the list, so signalling takes no lock. */
final class SinkSubscribers<T> {
    private final AtomicReference<List<SinkOutlet<T>>> outlets = new AtomicReference<>(List.of());

    /** Each subscription that ends tells the rest; the guard turns that chain into a loop. */
    private final DrainGuard broadcast = new DrainGuard();

    private final Trampoline trampoline = new Trampoline(1);

    /** Who is asked first. It only spreads the work, so races on it are harmless. */
    private int turn;

    void add(SinkOutlet<T> outlet) {
        change(list -> list.add(outlet));
    }

    void remove(SinkOutlet<T> outlet) {
        change(list -> list.remove(outlet));
    }

    private void change(Consumer<List<SinkOutlet<T>>> change) {
        outlets.updateAndGet(before -> {
            List<SinkOutlet<T>> after = new ArrayList<>(before);
            change.accept(after);
            return after;
        });
    }

    /** Signals one after another while items wait, since any one of them may be busy, or about to leave. */
    void signalWhile(BooleanSupplier itemsWait) {
        if (!trampoline.run(() -> signalEachWhile(itemsWait))) {
            // Those on other threads need not wait for this one's onNext to return.
            snapshot().stream().filter(SinkOutlet::hasWorker).forEach(Outlet::drainOrSignal);
        }
    }

    private void signalEachWhile(BooleanSupplier itemsWait) {
        List<SinkOutlet<T>> current = snapshot();
        int count = current.size();
        int first = turn++ >>> 2;
        for (int offset = 0; offset < count && itemsWait.getAsBoolean(); offset++) {
            current.get((first + offset) % count).drainOrSignal();
        }
    }

    private List<SinkOutlet<T>> snapshot() {
        return Objects.requireNonNull(outlets.get());
    }

    void signalAll() {
        if (broadcast.enter()) {
            do {
                snapshot().forEach(Outlet::drainOrSignal);
            } while (!broadcast.tryLeave());
        }
    }
}
