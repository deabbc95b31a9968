package io.ringflow.ring;

import io.ringflow.internal.Arguments;
import io.ringflow.monitor.Metric;
import io.ringflow.monitor.Monitored;
import io.ringflow.ring.internal.RingCore;
import io.ringflow.ring.internal.RingWater;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import org.jspecify.annotations.Nullable;

/**
 * A bounded first-in, first-out ring for passing items between threads, after DPDK's {@code rte_ring}.
 *
 * <pre>{@code
 * Ring<Packet> rx = Ring.builder(1000).producers(Sync.SINGLE).build();
 * int stored = rx.enqueueBurst(packets, 0, count);
 * }</pre>
 *
 * <p>A <em>bulk</em> call moves all of its items or none; a <em>burst</em> moves as many as it can. Either claims its
 * slots in one step, so a batch stays contiguous. No call allocates, and a dequeued item is not retained. What a thread
 * did before enqueuing an item happens before what another does after dequeuing it.
 *
 * <p>{@link Sync} says which threads may enqueue and dequeue, and what a stalled thread does to the others. Any thread
 * may call the other methods. While both sides are busy and close together, a call may pause for half a microsecond to let
 * them draw apart. A call that throws has moved nothing.
 *
 * @param <E> the type of the items, which are never null
 */
public final class Ring<E> implements Monitored {
    private static final ConcurrentMap<String, Ring<?>> NAMED = new ConcurrentHashMap<>();
    private static final Set<Metric> METRICS = Set.of(Metric.CAPACITY, Metric.HELD, Metric.PAUSES);

    private final RingCore<E> core;
    private final RingWater water;
    private final @Nullable RingCounters counters;
    private final @Nullable String name;

    /** Whether the ring has statistics or has ever had marks. If not, single items skip both with one look. */
    private volatile boolean observed;

    private Ring(Builder builder) {
        core = new RingCore<>(builder.capacity, builder.producers, builder.consumers, builder.start);
        water = new RingWater(core, builder.marks);
        counters = builder.stats ? new RingCounters() : null;
        name = builder.name;
        observed = builder.stats || !builder.marks.isNone();
    }

    /**
     * Starts a ring that holds exactly {@code capacity} items.
     *
     * @throws IllegalArgumentException unless the capacity is from 1 to 2^30
     */
    public static Builder builder(int capacity) {
        return new Builder(capacity);
    }

    /** Finds the ring with this name. The caller vouches for the item type. */
    @SuppressWarnings("unchecked")
    public static <E> Optional<Ring<E>> lookup(String name) {
        return Optional.ofNullable((Ring<E>) NAMED.get(Objects.requireNonNull(name, "name")));
    }

    /** Returns the names in use, sorted. */
    public static List<String> names() {
        return NAMED.keySet().stream().sorted().toList();
    }

    /** Frees this ring's name, if it still has one; until then a named ring is never collected. It stays usable. */
    public void unregister() {
        if (name != null) {
            NAMED.remove(name, this);
        }
    }

    /** Stores one item if there is room. */
    public EnqueueResult enqueue(E item) {
        Objects.requireNonNull(item, "item");
        boolean stored = core.enqueue(item);
        if (observed) {
            return enqueued(stored ? 1 : 0, 1);
        }
        return stored ? EnqueueResult.OK : EnqueueResult.FULL;
    }

    /** Stores {@code count} items, starting at index {@code from}, if there is room for them all. */
    public EnqueueResult enqueueBulk(E[] items, int from, int count) {
        Arguments.items(items, from, count, core.capacity());
        if (count == 0) {
            return isHighWater() ? EnqueueResult.HIGH_WATER : EnqueueResult.OK;
        }
        return enqueued(core.enqueue(items, from, count, count), count);
    }

    /** Stores as many of {@code count} items as fit, starting at index {@code from}, and returns how many. */
    public int enqueueBurst(E[] items, int from, int count) {
        Arguments.items(items, from, count, core.capacity());
        if (count == 0) {
            return 0;
        }
        int moved = core.enqueue(items, from, 1, count);
        enqueued(moved, count);
        return moved;
    }

    /** Takes the first item, or returns null if none is ready. */
    @SuppressWarnings("exports") // Users need no JSpecify to compile against the annotation.
    public @Nullable E dequeue() {
        E item = core.dequeue();
        if (observed) {
            dequeued(item == null ? 0 : 1, 1);
        }
        return item;
    }

    /**
     * Takes {@code count} items into {@code out}, starting at index {@code from}, if that many are ready.
     *
     * @throws ArrayStoreException if {@code out} cannot hold one of them; they all stay in the ring
     */
    public boolean dequeueBulk(E[] out, int from, int count) {
        return dequeue(out, from, count, count) == count;
    }

    /**
     * Takes up to {@code max} ready items into {@code out}, starting at index {@code from}, and returns how many.
     *
     * @throws ArrayStoreException if {@code out} cannot hold one of them; they all stay in the ring
     */
    public int dequeueBurst(E[] out, int from, int max) {
        return dequeue(out, from, 1, max);
    }

    private int dequeue(E[] out, int from, int least, int most) {
        Arguments.range("out", out, from, most);
        if (most == 0) {
            return 0;
        }
        int moved = core.dequeue(out, from, least, most);
        dequeued(moved, most);
        return moved;
    }

    EnqueueResult enqueued(int moved, int wanted) {
        boolean high = water.afterEnqueue();
        if (counters != null) {
            counters.enqueued(moved, wanted, high);
        }
        if (moved == 0) {
            return EnqueueResult.FULL;
        }
        return high ? EnqueueResult.HIGH_WATER : EnqueueResult.OK;
    }

    void dequeued(int moved, int wanted) {
        water.afterDequeue();
        if (counters != null) {
            counters.dequeued(moved, wanted);
        }
    }

    /** Returns how many items the ring holds. On a shared side, a call counts from the moment of its claim. */
    public int size() {
        return core.size();
    }

    /** Returns the capacity less the size. */
    public int freeSpace() {
        return core.capacity() - core.size();
    }

    /** Returns the most items that the ring holds. */
    public int capacity() {
        return core.capacity();
    }

    /** Returns whether the size is 0. */
    public boolean isEmpty() {
        return core.size() == 0;
    }

    /** Returns whether the size has reached the high mark and not yet fallen to the low one. */
    public boolean isHighWater() {
        water.settle();
        return water.isHigh();
    }

    /**
     * Replaces the marks and applies them to the present size at once. A listener that is replaced in high water hears
     * {@code onLow}, and its successor {@code onHigh} if high water goes on.
     *
     * <p>A ring without marks pays for no fence. So if this turns them on while a call is under way on a
     * {@link Sync#SINGLE} side, that call's items may count only from the next enqueue, dequeue or
     * {@link #isHighWater}, even one that fails.
     *
     * @throws IllegalArgumentException if the high mark is above the capacity
     */
    public void setWatermarks(Watermarks marks) {
        observed = true;
        water.setMarks(marks);
    }

    /** Returns the totals so far, which stay 0 unless the ring was built with {@link Builder#stats}. */
    public RingStats stats() {
        return (counters != null ? counters : new RingCounters()).snapshot();
    }

    /**
     * Returns a view that keeps the strict {@link Queue} contract: {@code offer} fails only when the ring is full, and
     * {@code poll} and {@code peek} return null only when it is empty. To that end they may wait for a thread that is
     * in mid-call. {@code peek} counts as a consumer's call. The view supports neither iteration nor what needs it,
     * such as {@code contains} and {@code remove(Object)}.
     */
    public Queue<E> asQueue() {
        return new RingQueue<>(this, core);
    }

    @Override
    public Set<Metric> metrics() {
        return METRICS;
    }

    @Override
    public long read(Metric metric) {
        return switch (metric) {
            case CAPACITY -> capacity();
            case HELD -> size();
            case PAUSES -> water.pauses();
            case AWAITED -> -1;
            default -> 0;
        };
    }

    @Override
    public String toString() {
        return "Ring[" + (name != null ? "name=" + name + ", " : "") + "size=" + size() + ", capacity=" + capacity()
                + ", " + core + ", " + water.marks() + (water.isHigh() ? ", high water" : "") + "]";
    }

    /** The settings of a ring. It may build any number of them, and is for one thread. */
    public static final class Builder {
        private final int capacity;
        private Sync producers = Sync.MULTI;
        private Sync consumers = Sync.MULTI;
        private Watermarks marks = Watermarks.none();
        private @Nullable String name;
        private boolean stats;
        private long start;

        private Builder(int capacity) {
            this.capacity = Arguments.capacity("capacity", capacity);
        }

        /** Sets how producers share the ring. The default is {@link Sync#MULTI}. */
        public Builder producers(Sync sync) {
            producers = Objects.requireNonNull(sync, "sync");
            return this;
        }

        /** Sets how consumers share the ring. The default is {@link Sync#MULTI}. */
        public Builder consumers(Sync sync) {
            consumers = Objects.requireNonNull(sync, "sync");
            return this;
        }

        /**
         * Sets the marks. The default is none.
         *
         * @throws IllegalArgumentException if the high mark is above the capacity
         */
        public Builder watermarks(Watermarks marks) {
            this.marks = RingWater.checked(marks, capacity);
            return this;
        }

        /**
         * Registers the ring for {@link Ring#lookup}.
         *
         * @throws IllegalArgumentException if the name is blank
         */
        public Builder name(String name) {
            if (Objects.requireNonNull(name, "name").isBlank()) {
                throw new IllegalArgumentException("name must not be blank, but was \"" + name + "\"");
            }
            this.name = name;
            return this;
        }

        /** Sets whether the ring keeps {@link Ring#stats}. By default it does not. */
        public Builder stats(boolean enabled) {
            stats = enabled;
            return this;
        }

        /** Sets the first position, so that tests can reach wrap-around. */
        Builder startingAt(long position) {
            start = position;
            return this;
        }

        /**
         * Returns an empty ring.
         *
         * @throws IllegalStateException if another ring has the name
         */
        public <E> Ring<E> build() {
            Ring<E> ring = new Ring<>(this);
            if (name != null && NAMED.putIfAbsent(name, ring) != null) {
                throw new IllegalStateException(
                        "A ring named \"" + name + "\" already exists; unregister it or choose another name");
            }
            return ring;
        }
    }
}
