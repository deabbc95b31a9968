package io.ringflow.reactor;

import io.ringflow.monitor.Metric;
import io.ringflow.monitor.Monitored;
import io.ringflow.reactor.internal.Watch;
import io.ringflow.stream.internal.flow.Tally;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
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
        Watch.register((monitor, subject) -> ((StageMonitor) monitor).startWatch(subject));
    }

    private final Tally tally = new Tally();
    private final Set<Reference<Monitored>> running = ConcurrentHashMap.newKeySet();
    private final ReferenceQueue<Monitored> abandoned = new ReferenceQueue<>();

    private StageMonitor() {}

    /** Returns a monitor that has seen nothing yet. */
    public static StageMonitor create() {
        return new StageMonitor();
    }

    Tally tally() {
        return tally;
    }

    private Watch startWatch(Monitored subject) {
        return new Watch(metric -> tally.add(metric, 1), watch(subject));
    }

    /** Returns the action that ends the watch. */
    Runnable watch(Monitored stage) {
        for (Reference<?> gone; (gone = abandoned.poll()) != null; ) {
            running.remove(gone);
        }
        Reference<Monitored> reference = new WeakReference<>(stage, abandoned);
        running.add(reference);
        return () -> running.remove(reference);
    }

    /** Returns every metric, since a monitor may serve stages of any kind. */
    @Override
    public Set<Metric> metrics() {
        return METRICS;
    }

    @Override
    public long read(Metric metric) {
        if (metric.isCounter()) {
            return tally.read(metric);
        }
        LongStream levels =
                running.stream().map(Reference::get).filter(Objects::nonNull).mapToLong(stage -> stage.read(metric));
        return metric == Metric.AWAITED
                ? levels.filter(number -> number != -1).min().orElse(-1)
                : levels.sum();
    }
}
