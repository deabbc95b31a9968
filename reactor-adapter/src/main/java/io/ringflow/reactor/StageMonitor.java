package io.ringflow.reactor;

import io.ringflow.internal.spi.Accessor;
import io.ringflow.internal.spi.Counters;
import io.ringflow.internal.spi.MonitorInput;
import io.ringflow.monitor.Metric;
import io.ringflow.monitor.Monitored;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;
import java.util.stream.LongStream;

/**
 * A view of a Flux operator across all its subscriptions, attached with {@link RingFlux#monitored}.
 *
 * <pre>{@code
 * StageMonitor monitor = StageMonitor.create();
 * flux.transform(RingFlux.monitored(monitor, RingFlux.flatMapOrdered(client::get, 16))).subscribe();
 * long stuckOn = monitor.read(Metric.AWAITED);
 * }</pre>
 *
 * <p>Levels are summed over the running subscriptions, and {@link Metric#AWAITED} is the lowest of theirs. Counters
 * include the subscriptions that have ended. A monitor keeps no subscription alive.
 */
public final class StageMonitor implements Monitored {
    private static final Set<Metric> METRICS = Set.of(Metric.values());

    static {
        Accessor.register(StageMonitor.class, StageMonitor::input);
    }

    private final Counters counters = new Counters();
    private final Set<Subject> running = ConcurrentHashMap.newKeySet();
    private final ReferenceQueue<Monitored> abandoned = new ReferenceQueue<>();

    private StageMonitor() {}

    /** Returns a monitor that has seen nothing yet. */
    public static StageMonitor create() {
        return new StageMonitor();
    }

    Counters counters() {
        return counters;
    }

    private MonitorInput input() {
        return new MonitorInput(counters, subject -> watch(subject, () -> 0));
    }

    /** Returns the action that ends the watch. The emissions must not keep the stage alive. */
    Runnable watch(Monitored stage, LongSupplier emissions) {
        while (abandoned.poll() instanceof Subject gone) {
            gone.end();
        }
        Subject subject = new Subject(stage, emissions);
        running.add(subject);
        return subject::end;
    }

    /** Returns every metric, since a monitor may serve stages of any kind. */
    @Override
    public Set<Metric> metrics() {
        return METRICS;
    }

    @Override
    public long read(Metric metric) {
        if (metric == Metric.EMITTED) {
            running.forEach(Subject::collect);
        }
        if (metric.isCounter()) {
            return counters.read(metric);
        }
        LongStream levels =
                running.stream().map(Reference::get).filter(Objects::nonNull).mapToLong(stage -> stage.read(metric));
        return metric == Metric.AWAITED
                ? levels.filter(number -> number != -1).min().orElse(-1)
                : levels.sum();
    }

    /**
     * One subscription. It counts its own items, so that subscriptions share no cache line, and readers move that count
     * to the counters.
     */
    private final class Subject extends WeakReference<Monitored> {
        private final LongSupplier emissions;
        private final AtomicLong collected = new AtomicLong();

        Subject(Monitored stage, LongSupplier emissions) {
            super(stage, abandoned);
            this.emissions = emissions;
        }

        /** Whoever raises {@code collected} adds the difference, so each item is counted once, and no total falls. */
        void collect() {
            long total = emissions.getAsLong();
            long before = collected.getAndAccumulate(total, Math::max);
            if (total > before) {
                counters.add(Metric.EMITTED, total - before);
            }
        }

        void end() {
            collect();
            running.remove(this);
        }
    }
}
