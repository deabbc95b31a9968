package io.ringflow.reorder;

import io.ringflow.internal.Arguments;
import io.ringflow.internal.Slots;
import io.ringflow.reorder.internal.OrderWindow;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Restores the order of numbered items, after DPDK's {@code rte_reorder}. For one thread at a time.
 *
 * <pre>{@code
 * ReorderBuffer<Packet> buffer = ReorderBuffer.startingAt(350).window(200).sequenceBits(32).build();
 * if (!buffer.insert(packet.sequence(), packet).accepted()) packet.release();
 * int count = buffer.drain(out, 0, out.length);
 * }</pre>
 *
 * <p>Items wait in the <em>Order</em> buffer, a window over the numbers {@code [min, min + window)}. An item past the
 * window moves it: what the window passes goes to the <em>Ready</em> buffer, which also holds {@code window} items,
 * and the gaps it passes are given up. Draining takes Ready first, then Order up to its first gap.
 *
 * <p>Numbers are masked to the chosen bits and compared modulo {@code 2^bits}; the half behind {@code min} is late. A
 * leap costs at most O(window) whatever its distance, everything else O(1) per item, and nothing allocates.
 *
 * @param <E> the type of the items, which are never null
 */
public final class ReorderBuffer<E> {
    private final OrderWindow<E> order;
    private final Slots<E> ready;
    private long readyStart;
    private int readyCount;
    private boolean started;

    private ReorderBuffer(Builder builder) {
        int window = OrderWindow.windowFor(builder.window, builder.bits);
        order = OrderWindow.full(window, builder.bits);
        order.startAt(builder.start);
        ready = new Slots<>(window);
        started = builder.startKnown;
    }

    /** Starts a buffer whose first number is {@code sequence}. */
    public static Builder startingAt(long sequence) {
        return new Builder(sequence, true);
    }

    /** Starts a buffer whose first number is that of the first item inserted. Lower ones will be late. */
    public static Builder startingAtFirstSeen() {
        return new Builder(0, false);
    }

    /**
     * Offers an item. An early one moves the window just far enough to fit, and then on up to the next gap or until
     * Ready is full. A refusal changes nothing.
     */
    public InsertResult insert(long sequence, E item) {
        Objects.requireNonNull(item, "item");
        startIfNeeded(sequence);
        long offset = order.offsetOf(sequence);
        if (offset < 0) {
            return InsertResult.LATE;
        }
        if (offset >= order.window()) {
            return insertEarly(offset - order.window() + 1, item);
        }
        return order.put((int) offset, item) ? InsertResult.VALID : InsertResult.DUPLICATE;
    }

    private InsertResult insertEarly(long move, E item) {
        int passed = order.countBelow(move);
        if (passed > order.window() - readyCount) {
            return InsertResult.NO_ROOM;
        }
        long target = order.position() + move;
        for (; passed > 0; passed--) {
            moveToReady();
        }
        order.skip(target - order.position());
        order.put(order.window() - 1, item);
        while (readyCount < order.window() && order.peek(0) != null) {
            moveToReady();
        }
        return InsertResult.EARLY;
    }

    private void moveToReady() {
        ready.setPlain(readyStart + readyCount++, order.takeFirst());
    }

    /** Takes the next item in order, or returns null at a gap. */
    @SuppressWarnings("exports") // Users need no JSpecify to compile against the annotation.
    public @Nullable E poll() {
        if (readyCount == 0) {
            return order.poll();
        }
        readyCount--;
        return ready.take(readyStart++);
    }

    /**
     * Takes up to {@code max} items into {@code out}, starting at index {@code from} and stopping at the first gap.
     * Returns how many.
     *
     * @throws ArrayStoreException if {@code out} cannot hold one of them; they all stay in the buffer
     */
    public int drain(E[] out, int from, int max) {
        Arguments.range("out", out, from, max);
        int fromReady = copyReady(out, from, max);
        int count = fromReady;
        for (E item; count < max && (item = order.peek(count - fromReady)) != null; count++) {
            out[from + count] = item;
        }
        return remove(count);
    }

    /**
     * Takes Ready, then the items numbered below {@code sequence}, giving up on the gaps among them. Unless {@code max}
     * leaves some of those behind, the window then starts at {@code sequence}; it never moves back. Returns how many
     * items went into {@code out}, starting at index {@code from}.
     *
     * @throws ArrayStoreException if {@code out} cannot hold one of them; they all stay in the buffer
     */
    public int drainUpTo(long sequence, E[] out, int from, int max) {
        Arguments.range("out", out, from, max);
        startIfNeeded(sequence);
        long bound = Math.max(0, order.offsetOf(sequence));
        long target = order.position() + bound;
        int count = copyReady(out, from, max);
        long offset = order.nextHeld(0, bound);
        for (; offset < bound && count < max; offset = order.nextHeld(offset + 1, bound)) {
            out[from + count++] = Objects.requireNonNull(order.peek(offset));
        }
        remove(count);
        if (offset == bound && readyCount == 0) {
            order.skip(target - order.position());
        }
        return count;
    }

    private int copyReady(E[] out, int from, int max) {
        int count = Math.min(max, readyCount);
        if (count > 0) {
            ready.copyOut(readyStart, out, from, count);
        }
        return count;
    }

    /** Removes the first items held. Drains copy first and remove after, so a failed copy loses nothing. */
    private int remove(int count) {
        for (int removed = 0; removed < count; removed++) {
            takeAcrossGaps();
        }
        return count;
    }

    /** Takes the first item held, of which there must be one. */
    private E takeAcrossGaps() {
        E item = poll();
        return item != null ? item : order.takeFirst();
    }

    /** Returns the number at the window's start. Before a buffer has seen its first number, that is 0. */
    public long minSequence() {
        return order.minSequence();
    }

    /** Returns how many items Order and Ready hold together. */
    public int size() {
        return (int) Math.min(Integer.MAX_VALUE, (long) readyCount + order.size());
    }

    /**
     * Hands every held item to {@code leftovers}, in order, and starts again at {@code start}. If {@code leftovers}
     * throws, the items that it has not seen stay, and the call can be repeated.
     */
    public void reset(long start, Consumer<? super E> leftovers) {
        Objects.requireNonNull(leftovers, "leftovers");
        while (size() > 0) {
            leftovers.accept(takeAcrossGaps());
        }
        order.startAt(start);
        started = true;
    }

    @Override
    public String toString() {
        return "ReorderBuffer[min=" + (started ? Long.toUnsignedString(minSequence()) : "first seen") + ", window="
                + order.window() + ", order=" + order.size() + ", ready=" + readyCount + "]";
    }

    private void startIfNeeded(long sequence) {
        if (!started) {
            order.startAt(sequence);
            started = true;
        }
    }

    /** The settings of a buffer. It may build any number of them. */
    public static final class Builder {
        private final long start;
        private final boolean startKnown;
        private int window;
        private int bits = Long.SIZE;

        private Builder(long start, boolean startKnown) {
            this.start = start;
            this.startKnown = startKnown;
        }

        /**
         * Sets how many numbers the window spans. The default is 1,024, or half the number space if that is less.
         *
         * @throws IllegalArgumentException unless it is from 1 to 2^30
         */
        public Builder window(int window) {
            this.window = Arguments.capacity("window", window);
            return this;
        }

        /**
         * Sets the width at which numbers wrap. The default is 64.
         *
         * @throws IllegalArgumentException unless it is from 8 to 64
         */
        public Builder sequenceBits(int bits) {
            this.bits = Arguments.inRange("sequenceBits", bits, OrderWindow.MIN_BITS, Long.SIZE);
            return this;
        }

        /**
         * Returns an empty buffer.
         *
         * @throws IllegalArgumentException if the window is more than half the number space
         */
        public <E> ReorderBuffer<E> build() {
            return new ReorderBuffer<>(this);
        }
    }
}
