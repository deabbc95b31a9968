package io.ringflow.reactor;

import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.MeterBinder;
import io.ringflow.monitor.Metric;
import io.ringflow.monitor.Monitored;
import java.lang.ref.Cleaner;
import java.lang.ref.WeakReference;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;

/**
 * Publishes a ring, sink, processor or {@link StageMonitor} to Micrometer. Only this class needs Micrometer.
 *
 * <pre>{@code
 * RingMetrics.of(sink, "ingest", "region", "north").bindTo(registry);
 * }</pre>
 *
 * <p>Each {@link Metric} that applies becomes a gauge or a function counter, such as {@code ringflow.held},
 * {@code ringflow.in.flight} or {@code ringflow.discarded}, with the tag {@code name}. The meters hold what they watch
 * weakly, and leave the registry when it is collected or when this binder is closed.
 */
@SuppressWarnings("exports") // Requiring Micrometer transitively would force it on every user of the module.
public final class RingMetrics implements MeterBinder, AutoCloseable {
    private static final Cleaner CLEANER = Cleaner.create();

    private final WeakReference<Monitored> target;
    private final Tags tags;
    private final Queue<Cleaner.Cleanable> bindings = new ConcurrentLinkedQueue<>();

    private RingMetrics(Monitored target, Tags tags) {
        this.target = new WeakReference<>(target);
        this.tags = tags;
    }

    /**
     * Returns a binder for {@code target}.
     *
     * @param name the value of the tag {@code name}
     * @param tags further tags, as keys and values by turns
     */
    public static RingMetrics of(Monitored target, String name, String... tags) {
        return new RingMetrics(
                Objects.requireNonNull(target, "target"),
                Tags.of(tags).and("name", Objects.requireNonNull(name, "name")));
    }

    /**
     * Registers the meters. Micrometer keeps the first meter with a given name and tags, so close an earlier binder
     * before using its tags again. Until then this binder shows nothing, and removes nothing.
     */
    @Override
    public void bindTo(MeterRegistry registry) {
        Monitored watched = target.get();
        if (watched == null) {
            return;
        }
        bindings.add(CLEANER.register(watched, removal(new WeakReference<>(registry), registerNew(registry, watched))));
    }

    /** Micrometer answers a duplicate with the meter that it has, which is not this binder's to remove. */
    private List<Meter> registerNew(MeterRegistry registry, Monitored watched) {
        synchronized (CLEANER) {
            Set<Meter> existing = Collections.newSetFromMap(new IdentityHashMap<>());
            existing.addAll(registry.getMeters());
            return watched.metrics().stream()
                    .map(metric -> register(registry, watched, metric))
                    .filter(meter -> !existing.contains(meter))
                    .toList();
        }
    }

    private static Runnable removal(WeakReference<MeterRegistry> registry, List<Meter> meters) {
        List<Meter.Id> ids = meters.stream().map(Meter::getId).toList();
        return () -> {
            MeterRegistry alive = registry.get();
            if (alive != null) {
                ids.forEach(alive::remove);
            }
        };
    }

    private Meter register(MeterRegistry registry, Monitored watched, Metric metric) {
        String name = "ringflow." + metric.name().toLowerCase(Locale.ROOT).replace('_', '.');
        if (metric.isCounter()) {
            return FunctionCounter.builder(name, watched, source -> (double) source.read(metric))
                    .description(describe(metric))
                    .tags(tags)
                    .register(registry);
        }
        return Gauge.builder(name, watched, source -> (double) source.read(metric))
                .description(describe(metric))
                .tags(tags)
                .register(registry);
    }

    private static String describe(Metric metric) {
        return switch (metric) {
            case CAPACITY -> "The most items that may be held";
            case HELD -> "Items accepted and neither passed on nor discarded";
            case IN_FLIGHT -> "Items whose mapper or Mono is running";
            case AWAITED -> "The sequence number that must come out next, or -1";
            case PAUSES -> "Entries into high water";
            case SKIPPED -> "Sequence numbers given up on, or items that subscribers lost";
            case LATE -> "Items that came after their turn";
            case DUPLICATES -> "Items with the number of one that was held";
            case DISCARDED -> "Items and results handed to the discard hook";
            case WAITING_FOR_KEY -> "Items that wait for an earlier one with the same key";
            case PAUSED_PARTITIONS -> "Kafka partitions that are paused";
            case UNCOMMITTED -> "Kafka records that are finished and not committed";
            case EMITTED -> "Items and results passed on";
            case FAILED -> "Items whose function, inner publisher or handler failed";
            case STALLED -> "Subscriptions whose window or weight is used up behind a running job";
        };
    }

    /** Removes the meters from every registry that they were bound to. */
    @Override
    public void close() {
        for (Cleaner.Cleanable binding; (binding = bindings.poll()) != null; ) {
            binding.clean();
        }
    }
}
