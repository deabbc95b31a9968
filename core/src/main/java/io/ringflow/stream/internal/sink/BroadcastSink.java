package io.ringflow.stream.internal.sink;

import io.ringflow.internal.spi.StageContext;
import io.ringflow.monitor.Metric;
import io.ringflow.ring.WatermarkListener;
import io.ringflow.ring.Watermarks;
import io.ringflow.ring.internal.HighWater;
import io.ringflow.stream.LagPolicy;
import java.lang.invoke.VarHandle;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.reactivestreams.Subscriber;

/**
 * A sink that gives each item to every subscriber. What it holds is what the slowest has yet to take.
 *
 * <p>Subscribers without a worker are served by the producers. Under {@code WAIT} one producer at a time serves them
 * all, in the {@link SharedDrain}. Under the other policies every producer serves them itself: were the work left to
 * one, the rest would overtake subscribers that are not slow at all.
 */
public final class BroadcastSink<T> extends SinkCore<T> {
    private static final Set<Metric> METRICS =
            Set.of(Metric.CAPACITY, Metric.HELD, Metric.PAUSES, Metric.SKIPPED, Metric.EMITTED);

    /** An offer from within {@code onNext} serves the others at once, or a chain of such offers would overtake them. */
    private static final int NESTED_OFFERS = 8;

    final LagPolicy policy;

    private final BroadcastRing<T> ring;
    private final Audience<T> audience;
    private final Runnable sweep;
    private final int low;
    private final SharedDrain<T> sharedDrain;
    private final Trampoline trampoline = new Trampoline(NESTED_OFFERS);
    private final Runnable serveApart = this::serveApart;

    /** The highest count of skipped items that was read, since their sum may dip while a subscription skips. */
    private final AtomicLong skippedSoFar = new AtomicLong();

    /** Without marks, only {@code WAIT} has high water, and only for those who ask when the sink is writable. */
    public static <T> BroadcastSink<T> create(int capacity, Watermarks marks, LagPolicy policy) {
        BroadcastRing<T> ring = new BroadcastRing<>(capacity, policy != LagPolicy.WAIT);
        Audience<T> audience = new Audience<>(ring);
        Lag lag = new Lag(ring, audience, marks.isNone() && policy == LagPolicy.WAIT ? defaultMarks(capacity) : marks);
        return new BroadcastSink<>(ring, audience, lag, !marks.isNone(), policy);
    }

    private BroadcastSink(
            BroadcastRing<T> ring, Audience<T> audience, Lag lag, boolean reportsHighWater, LagPolicy policy) {
        super(lag, reportsHighWater);
        this.ring = ring;
        this.audience = audience;
        this.policy = policy;
        sweep = audience::sweep;
        sharedDrain = new SharedDrain<>(this, ring, audience);
        low = lag.marks.low();
    }

    @Override
    boolean enqueue(T item) {
        return ring.append(item, sweep);
    }

    @Override
    int enqueue(T[] items, int from, int count) {
        return ring.append(items, from, count, sweep);
    }

    @Override
    boolean hasRoom() {
        return policy != LagPolicy.WAIT || size(ring, audience) < ring.capacity;
    }

    /** An item that comes after the sweep is left out, since no subscriber need be holding it. */
    private static int size(BroadcastRing<?> ring, Audience<?> audience) {
        long end = ring.tail();
        audience.sweep();
        return ring.sizeUpTo(end);
    }

    @Override
    boolean isHeldUpByCaller() {
        long oldest = ring.tail() - ring.capacity;
        long shared = audience.shared.get();
        return Stream.of(audience.all())
                .filter(outlet -> outlet.isMember() ? sharedDrain.isRunningCaller() : outlet.isRunningCaller())
                .anyMatch(outlet -> outlet.firstNeeded(shared) <= oldest);
    }

    @Override
    void seal() {
        ring.seal();
    }

    @Override
    void signalItems() {
        long end = ring.tail();
        BroadcastOutlet<T>[] outlets = audience.all();
        for (int index = 0; index < outlets.length && outlets[index].hasWorker(); index++) {
            outlets[index].wakeIfOwed(end);
        }
        if (policy == LagPolicy.DISCONNECT && ring.size() == ring.capacity) {
            for (BroadcastOutlet<T> outlet : outlets) {
                outlet.disconnectIfOverrun();
            }
        }
        if (outlets.length == 0) {
            cursorMoved();
        } else if (!outlets[outlets.length - 1].hasWorker()) {
            serve();
        }
    }

    void serve() {
        if (policy == LagPolicy.WAIT) {
            sharedDrain.run();
        } else {
            trampoline.run(serveApart);
        }
    }

    private void serveApart() {
        long end = ring.tail();
        for (BroadcastOutlet<T> outlet : audience.all()) {
            if (!outlet.hasWorker()) {
                outlet.serveIfOwed(end);
            }
        }
        cursorMoved();
    }

    @Override
    void signalEnd() {
        for (BroadcastOutlet<T> outlet : audience.all()) {
            outlet.drainOrSignal();
        }
        reviewMembers();
    }

    private void reviewMembers() {
        if (policy == LagPolicy.WAIT) {
            sharedDrain.review();
        }
    }

    @Override
    void checkScheduler() {
        audience.checkStraggler();
    }

    @Override
    SinkOutlet<T> join(Subscriber<? super T> subscriber, StageContext context) {
        BroadcastOutlet<T> outlet = new BroadcastOutlet<>(context, this, ring);
        audience.add(outlet);
        outlet.startAtTail();
        cursorMoved();
        return outlet;
    }

    /** Lets in producers that wait for this very item to be taken: the subscriber may now take its time. */
    void tookUpTo(long position) {
        if (findsPutWaiting() || (water.isHigh() && ring.tail() - position == low)) {
            cursorMoved();
        }
    }

    void cursorMoved() {
        // Of two that move at once, one sees both.
        VarHandle.fullFence();
        audience.sweep();
        admitProducers();
    }

    void subscriptionStopped() {
        cursorMoved();
        reviewMembers();
    }

    /** A producer may have found it listed, and left the sweep to it. */
    void left(BroadcastOutlet<T> outlet) {
        audience.remove(outlet);
        if (policy == LagPolicy.SKIP) {
            countSkipped(outlet.overrun());
        }
        cursorMoved();
    }

    void countSkipped(long count) {
        plainContext.counters().add(Metric.SKIPPED, count);
    }

    @Override
    public Set<Metric> metrics() {
        return METRICS;
    }

    @Override
    public long read(Metric metric) {
        return switch (metric) {
            case CAPACITY -> ring.capacity;
            case HELD -> size(ring, audience);
            case EMITTED -> ring.tail();
            case SKIPPED -> policy == LagPolicy.SKIP ? skipped() : 0;
            default -> super.read(metric);
        };
    }

    /** A subscription moves its cursor and then counts, so read in this order no item is counted twice. */
    private long skipped() {
        long counted = super.read(Metric.SKIPPED);
        return skippedSoFar.accumulateAndGet(counted + audience.overrun(), Math::max);
    }

    /** High water by how far the slowest subscription is behind. */
    private static final class Lag extends HighWater {
        private final BroadcastRing<?> ring;
        private final Audience<?> audience;
        private final Watermarks marks;

        Lag(BroadcastRing<?> ring, Audience<?> audience, Watermarks marks) {
            this.ring = ring;
            this.audience = audience;
            this.marks = marks;
        }

        @Override
        protected boolean reachedHigh() {
            return !marks.isNone() && ring.size() >= marks.high() && size(ring, audience) >= marks.high();
        }

        @Override
        protected boolean fellToLow() {
            return ring.size() <= marks.low();
        }

        @Override
        protected WatermarkListener listener() {
            return marks.listener();
        }
    }
}
