package io.ringflow.kafka;

import io.ringflow.reactor.StageMonitor;
import io.ringflow.stream.OrderedOptions;
import java.time.Duration;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Mono;

/**
 * The settings of {@link RingKafka#consume}. Immutable.
 *
 * <pre>{@code
 * KafkaOptions.concurrency(64).withOrder(RecordOrder.PARTITION).withStop(shutdownSignal)
 * }</pre>
 */
public final class KafkaOptions {
    private static final Duration DEFAULT_GRACE = Duration.ofSeconds(20);

    /** Holds the concurrency and the window, which have a stage's defaults and limits. */
    private final OrderedOptions sizes;

    final RecordOrder order;
    final Duration grace;
    final Publisher<?> stop;
    final @Nullable StageMonitor monitor;

    private KafkaOptions(
            OrderedOptions sizes,
            RecordOrder order,
            Duration grace,
            Publisher<?> stop,
            @Nullable StageMonitor monitor) {
        this.sizes = sizes;
        this.order = order;
        this.grace = grace;
        this.stop = stop;
        this.monitor = monitor;
    }

    /**
     * Returns options that run at most this many handlers at once, over all partitions. They have
     * {@link RecordOrder#KEY}, a window of 1,024, or four times the concurrency if that is more, and a grace of 20
     * seconds.
     *
     * @throws IllegalArgumentException unless it is from 1 to 2^28
     */
    public static KafkaOptions concurrency(int concurrency) {
        return new KafkaOptions(
                OrderedOptions.concurrency(concurrency), RecordOrder.KEY, DEFAULT_GRACE, Mono.never(), null);
    }

    /** Sets which records wait for each other. */
    public KafkaOptions withOrder(RecordOrder order) {
        return new KafkaOptions(sizes, Objects.requireNonNull(order, "order"), grace, stop, monitor);
    }

    /**
     * Sets how many records of each partition may be under way, counted from its first unfinished one. A partition is
     * paused when its window is full, and resumed at half. What the last poll brought beyond the window waits in
     * memory.
     *
     * @throws IllegalArgumentException unless it is from 1 to 2^30
     */
    public KafkaOptions withWindow(int window) {
        return new KafkaOptions(sizes.withWindow(window), order, grace, stop, monitor);
    }

    /**
     * Sets how long the handlers of a partition that winds down may take before they are cancelled. A rebalance waits
     * for that without polling, so there it is at most four fifths of the {@code max.poll.interval.ms} in the settings.
     * With a supplied consumer, keep it that low yourself.
     *
     * @throws IllegalArgumentException if it is negative
     */
    public KafkaOptions withGrace(Duration grace) {
        if (Objects.requireNonNull(grace, "grace").isNegative()) {
            throw new IllegalArgumentException("grace must not be negative, but was " + grace);
        }
        return new KafkaOptions(sizes, order, grace, stop, monitor);
    }

    /**
     * Sets the publisher whose first signal stops the consumer gracefully: an item, its completion, or an error, which
     * the Mono then ends with. Each subscription subscribes to it once.
     */
    public KafkaOptions withStop(Publisher<?> stop) {
        return new KafkaOptions(sizes, order, grace, Objects.requireNonNull(stop, "stop"), monitor);
    }

    /** Has every subscription report to the monitor. */
    public KafkaOptions withMonitor(StageMonitor monitor) {
        return new KafkaOptions(sizes, order, grace, stop, Objects.requireNonNull(monitor, "monitor"));
    }

    int concurrency() {
        return sizes.concurrency();
    }

    int window() {
        return sizes.window();
    }

    @Override
    public String toString() {
        return "KafkaOptions[concurrency=" + concurrency() + ", order=" + order + ", window=" + window() + ", grace="
                + grace + "]";
    }
}
