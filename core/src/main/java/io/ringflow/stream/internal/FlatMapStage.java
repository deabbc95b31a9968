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
final class FlatMapStage<T, R> extends OrderedStage<T, R> {
    private final Function<? super T, ? extends Publisher<? extends R>> mapper;
    private final int concurrency;
    private final DrainGuard starter = new DrainGuard();
    private final Slots<Call<R>> calls;

    /** The calls that ended. All that were claimed and are not counted here hold a place. */
    private final PaddedLong ended = new PaddedLong();

    FlatMapStage(Host host, Function<? super T, ? extends Publisher<? extends R>> mapper, OrderedOptions options) {
        super(host, options);
        this.mapper = mapper;
        concurrency = options.concurrency();
        calls = new Slots<>(options.window());
    }

    @Override
    void accept(T item, long position) {
        inputs.setPlain(position, item);
        // Pairs with the starter's read, to publish the item. Volatile, to come before the read below.
        arrived.setVolatile(position + 1);
        if (isStopped()) {
            drain(TimeSlice.ENDLESS);
        } else {
            startCalls();
        }
    }

    /** Feeds only after leaving the guard, so that a source that blocks keeps no waiting item from starting. */
    private void startCalls() {
        if (!starter.enter()) {
            return;
        }
        do {
            while (startNext()) {}
        } while (!starter.tryLeave());
        if (isFeedDue()) {
            pump();
        }
    }

    private boolean startNext() {
        long position = claimed.getVolatile();
        if (position == arrived.getVolatile() || position - ended.getVolatile() >= concurrency || !mayStart(position)) {
            return false;
        }
        // Only a stop competes for the item. The call is stored first, so an abort that sees the claim sees the call.
        T item = inputs.getPlain(position);
        if (item == null) {
            return false;
        }
        Call<R> call = new Call<>(this, position, item);
        calls.setRelease(position, call);
        if (!claimed.compareAndSet(position, position + 1)) {
            calls.setRelease(position, null);
            return false;
        }
        inputs.setPlain(position, null);
        start(call, item);
        return true;
    }

    private void start(Call<R> call, T item) {
        try {
            Publisher<? extends R> publisher = mapper.apply(item);
            if (publisher == null) {
                throw new NullPointerException("The mapper returned null for item " + call.position());
            }
            host.subscribe(publisher, call);
        } catch (Throwable thrown) {
            call.onError(thrown);
        }
    }

    /** Takes the outcome of a call that has ended, and gives its place to the next. */
    void callEnded(long position, Object outcome) {
        calls.setRelease(position, null);
        ended.getAndAdd(1);
        complete(position, outcome, TimeSlice.ENDLESS);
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

    void callAborted(long position) {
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
