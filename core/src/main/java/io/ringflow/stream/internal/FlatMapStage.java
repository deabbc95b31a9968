package io.ringflow.stream.internal;

import io.ringflow.internal.DrainGuard;
import io.ringflow.internal.PaddedLong;
import io.ringflow.internal.Slots;
import io.ringflow.stream.OrderedOptions;
import java.util.function.Function;
import org.reactivestreams.Publisher;

/**
 * {@code flatMapOrdered}: starts a call for each item while places are free. A call frees its place as it ends,
 * however long its result then waits in the window.
 *
 * <p>Calls start in order under a guard of their own. That turns calls that end at once into a loop, and lets results
 * go out while a call is slow to start.
 */
public final class FlatMapStage<T, R> extends OrderedStage<T, R> {
    private final Function<? super T, ? extends Publisher<? extends R>> mapper;
    private final int concurrency;
    private final DrainGuard starter = new DrainGuard();
    private final Slots<Call<R>> calls;

    /** The calls that outlived their start, and so hold a place. The starter adds, and their ends subtract. */
    private final PaddedLong running = new PaddedLong();

    FlatMapStage(Host host, Function<? super T, ? extends Publisher<? extends R>> mapper, OrderedOptions options) {
        super(host, options);
        this.mapper = mapper;
        concurrency = options.concurrency();
        calls = new Slots<>(options.window());
    }

    @Override
    void accept(T item, long position) {
        if (claimed.getVolatile() == position && hasPlace() && starter.tryEnter()) {
            startDirectly(item, position);
            startCallsEntered();
            return;
        }
        enqueue(item, position);
        if (!isStopped()) {
            startCalls();
        }
    }

    /** With nothing waiting, the item is claimed before it is counted as arrived, so no stop can compete for it. */
    private void startDirectly(T item, long position) {
        if (!hasPlace() || !mayStart(position)) {
            enqueue(item, position);
            return;
        }
        Call<R> call = host.newCall(this, position, item);
        calls.setRelease(position, call);
        awaitSuccessorOf(position);
        claimed.setRelease(position + 1);
        arrived.setRelease(position + 1);
        start(call, item);
    }

    private void startCalls() {
        if (starter.enter()) {
            startCallsEntered();
        }
    }

    /** Feeds only after leaving the guard, so that a source that blocks keeps no waiting item from starting. */
    private void startCallsEntered() {
        do {
            while (startNext()) {}
        } while (!starter.tryLeave());
        if (isFeedDue()) {
            pump();
        }
    }

    private boolean hasPlace() {
        return running.getVolatile() < concurrency;
    }

    private boolean startNext() {
        long position = claimed.getVolatile();
        if (position == arrived.getVolatile() || !hasPlace() || !mayStart(position)) {
            return false;
        }
        // Only a stop competes for the item.
        T item = inputs.getPlain(position);
        if (item == null || !claimed.compareAndSet(position, position + 1)) {
            return false;
        }
        inputs.setPlain(position, null);
        Call<R> call = host.newCall(this, position, item);
        calls.setRelease(position, call);
        start(call, item);
        return true;
    }

    private void start(Call<R> call, T item) {
        try {
            Publisher<? extends R> publisher = mapper.apply(item);
            if (publisher == null) {
                throw new NullPointerException("The mapper returned null for item " + call.position());
            }
            call.subscribeTo(publisher);
        } catch (Throwable thrown) {
            call.onError(thrown);
        }
        if (call.finishStarting()) {
            running.getAndAdd(1);
        }
    }

    /** Takes the outcome of a call that ended within its start, which goes on to the next call by itself. */
    void callEndedAtOnce(long position, Object outcome) {
        forget(position);
        complete(position, outcome, TimeSlice.ENDLESS);
    }

    /** Takes the outcome of any other call, and gives its place to the next. */
    void callEnded(long position, Object outcome) {
        running.getAndAdd(-1);
        callEndedAtOnce(position, outcome);
        startCalls();
    }

    @Override
    void abortFrom(long position) {
        long end = claimed.getVolatile();
        for (long next = Math.max(position, emitted.getVolatile()); next < end; next++) {
            Call<R> call = calls.getVolatile(next);
            if (call != null && call.position() == next) {
                call.abort();
            }
        }
    }

    void forget(long position) {
        calls.setRelease(position, null);
    }

    @Override
    int inFlight() {
        int count = 0;
        for (long next = emitted.getVolatile(), end = claimed.getVolatile(); next < end; next++) {
            count += calls.getAcquire(next) != null ? 1 : 0;
        }
        return Math.min(count, concurrency);
    }
}
