package io.ringflow.stream.internal.flow;

import io.ringflow.internal.spi.StageContext;
import io.ringflow.internal.spi.TaskScheduler;
import io.ringflow.internal.timing.TimeSlice;
import io.ringflow.monitor.Metric;
import io.ringflow.stream.internal.scheduling.Work;
import io.ringflow.stream.internal.scheduling.WorkerGroup;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * {@code into}: puts a source's items into a sink or a mapped ring, and emits nothing but its end. It asks for the next
 * item once the last is stored, so that the target is the only buffer, and a close costs at most one item.
 */
public final class IntoStage<T> extends Stage<T, T> {
    private static final Set<Metric> METRICS = Set.of(Metric.CAPACITY, Metric.HELD, Metric.DISCARDED);

    private final Target<T> target;

    /** Makes the requests that follow a wait. If it is null, the thread that ends the wait makes them. */
    private final @Nullable WorkerGroup requester;

    /** The item that has yet to be stored. The source's thread sets it, and the guard's holder clears it. */
    private final AtomicReference<@Nullable T> pending = new AtomicReference<>();

    /** Set by the first drain. */
    private volatile boolean opened;

    /** What became of an item. */
    public enum Put {
        STORED,
        /** It waits for room. The target resumes the stage when that may have changed. */
        WAITING,
        /** It will never be stored. */
        REFUSED
    }

    /** Where the items go. Its methods run under the drain guard, unless they say otherwise. */
    public interface Target<T> {
        /** Called first. {@code resume} makes the stage drain, from any thread. */
        void open(Outlet<?> stage, Runnable resume);

        /** Throws an {@link IllegalArgumentException} for an item that can never fit. For the source's thread. */
        default void check(T item) {}

        /** Begins each drain, and ends a wait that is over. */
        default void update() {}

        /** Returns whether it is worth asking for another item. Any thread may ask. */
        boolean wantsItem();

        /** Stores the item. While the answer is {@link Put#WAITING}, each drain calls it again with that item. */
        Put put(T item);

        /** After a stop, takes back the item that is not known to be stored. */
        Put withdraw();

        /** Returns whether the stage is over, now that it holds no item. It may throw, to end it with an error. */
        boolean isFinished(boolean sourceDone);

        /** Called at the stop, outside the guard. */
        default void stop() {}

        /** Called last, whether or not it was opened. */
        void close();
    }

    @SuppressWarnings("this-escape") // The group makes its work only once it is woken.
    public IntoStage(StageContext context, Target<T> target) {
        super(context, METRICS, true);
        this.target = target;
        TaskScheduler scheduler = context.scheduler();
        requester = scheduler == null ? null : WorkerGroup.borrowing(scheduler, this, 1, RequestWork::new);
    }

    @Override
    protected long toRequest(long requestedSoFar) {
        // Read first: a put that begins a wait says so before its item is counted.
        long stored = output.emitted();
        return opened && target.wantsItem() ? stored + 1 - requestedSoFar : 0;
    }

    @Override
    protected void accept(T item, long position) {
        try {
            target.check(item);
        } catch (IllegalArgumentException unfit) {
            refuse(item, unfit);
            return;
        }
        input.releaseArrived(position + 1);
        pending.set(item);
        if (drain(TimeSlice.ENDLESS) != Drain.DELEGATED && requestMore() > 0) {
            requestFurther();
        }
    }

    @Override
    protected void signal() {
        if (drain(TimeSlice.ENDLESS) != Drain.DELEGATED) {
            requestFurther();
        }
    }

    private void requestFurther() {
        if (requester == null) {
            requestAfter(Drain.DONE);
        } else if (isRequestDue(requester)) {
            requester.wakeOne();
        }
    }

    @Override
    protected boolean emitReady(TimeSlice slice) {
        if (!opened) {
            // The thread that resumes the stage has made room or closed the target, and works for somebody else.
            target.open(this, () -> context.inContext(this::signal));
            opened = true;
        }
        target.update();
        // Read first: once it is true, `pending` has the last item.
        boolean sourceDone = isSourceDone();
        T item = pending.get();
        if ((item == null || settle(item, target.put(item))) && target.isFinished(sourceDone)) {
            finish(takeSourceError());
        }
        return false;
    }

    /** Returns whether the stage is done with the item. Only one that is stored makes the next request due. */
    private boolean settle(T item, Put put) {
        if (put == Put.WAITING) {
            return false;
        }
        pending.lazySet(null);
        if (put == Put.REFUSED) {
            discard(item);
        } else {
            output.releaseEmitted(input.arrived());
        }
        return true;
    }

    @Override
    protected void stopInput() {
        target.stop();
        super.stopInput();
    }

    @Override
    protected void discardHeld() {
        T item = pending.get();
        if (item != null) {
            settle(item, target.withdraw());
        }
    }

    @Override
    protected void release() {
        super.release();
        if (requester != null) {
            requester.close();
        }
        target.close();
    }

    @Override
    public long read(Metric metric) {
        return switch (metric) {
            case CAPACITY -> 1;
            case HELD -> pending.get() != null ? 1 : 0;
            default -> super.read(metric);
        };
    }

    private final class RequestWork implements Work {
        private final WorkerGroup group = Objects.requireNonNull(requester);

        @Override
        public boolean step(TimeSlice slice) {
            return requestMore(group, slice);
        }

        @Override
        public boolean hasWork() {
            return isRequestDue(group);
        }
    }
}
