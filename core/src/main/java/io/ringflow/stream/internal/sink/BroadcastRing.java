package io.ringflow.stream.internal.sink;

import io.ringflow.internal.PaddedCount;
import io.ringflow.internal.Slots;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * A ring that any number of threads append to, and read by position without taking anything. Items below the
 * <em>floor</em> are let go of. If it overwrites, so are those more than a capacity below the tail.
 *
 * <p>An append is one CAS, which puts a node in the tail's slot; moving the tail is left to whoever comes by. To claim a
 * position first, as {@code RingCore} does, would let a producer that is preempted leave a hole. Readers would stop there
 * while other producers went on, and all of them would be overtaken. A node has its position, so a reader can tell that
 * it was overtaken from the one read, and a slot's nodes only ever get newer.
 */
final class BroadcastRing<T> {
    final int capacity;

    private final boolean overwrites;
    private final AtomicReferenceArray<@Nullable Node<T>> slots;
    private final int mask;
    private final PaddedCount tail = new PaddedCount();
    private final PaddedCount floor = new PaddedCount();

    BroadcastRing(int capacity, boolean overwrites) {
        this.capacity = capacity;
        this.overwrites = overwrites;
        slots = new AtomicReferenceArray<>(Slots.lengthFor(capacity));
        mask = slots.length() - 1;
    }

    long tail() {
        return tail.get();
    }

    /** Returns the position of the oldest item that is kept. */
    long floor() {
        return Math.max(floor.get(), tail() - capacity);
    }

    int size() {
        long from = floor.get();
        return (int) Math.min(capacity, tail() - from);
    }

    /** Returns the number of items from the floor up to a position that the tail has reached. */
    int sizeUpTo(long end) {
        return (int) Math.max(0, Math.min(capacity, end - floor.get()));
    }

    /**
     * Returns false if the ring is full or sealed.
     *
     * @param sweep raises the floor as far as the readers allow
     */
    boolean append(T item, Runnable sweep) {
        Node<T> node = new Node<>(item, false);
        for (long position; (position = openPosition()) >= 0 && roomAt(position, 1, sweep) > 0; ) {
            node.position = position;
            if (tryAppend(node)) {
                return true;
            }
        }
        return false;
    }

    /** Returns how many it stored, with no other between them. A retry is as quick as an offer's, so offers cannot starve it. */
    int append(T[] items, int from, int count, Runnable sweep) {
        Node<T> first = null;
        int length = count;
        for (long position; (position = openPosition()) >= 0; ) {
            long room = roomAt(position, length, sweep);
            if (room <= 0) {
                return 0;
            } else if (first == null || room < length) {
                length = (int) Math.min(length, room);
                first = chain(items, from, length);
            }
            first.position = position;
            if (tryAppend(first)) {
                return length;
            }
        }
        return 0;
    }

    private Node<T> chain(T[] items, int from, int length) {
        Node<T> first = new Node<>(items[from], false);
        Node<T> last = first;
        for (int offset = 1; offset < length; offset++) {
            last.link = new Node<>(items[from + offset], false);
            last = last.link;
        }
        return first;
    }

    /** The seal takes the tail's slot, for good. In a full ring that has the oldest item, so it carries that along. */
    void seal() {
        Node<T> seal = new Node<>(null, true);
        do {
            seal.position = openPosition();
            seal.link = slots.get(index(seal.position));
        } while (!isOlder(seal.link, seal) || !slots.compareAndSet(index(seal.position), seal.link, seal));
    }

    /** Returns the first position that has no node, having finished any append in the way; or -1 if the ring is sealed. */
    private long openPosition() {
        while (true) {
            long position = tail();
            Node<T> node = slots.get(index(position));
            if (node == null || node.position < position) {
                return position;
            } else if (node.seals) {
                return -1;
            } else if (node.position == position) {
                finish(node);
            }
        }
    }

    /**
     * The floor lags behind the readers, so it is swept before anything is refused. That comes after the position was
     * read: the items that other producers append meanwhile then cost a retry, and never a refusal.
     */
    private long roomAt(long position, int wanted, Runnable sweep) {
        if (roomAt(position) < Math.min(wanted, capacity)) {
            sweep.run();
        }
        return roomAt(position);
    }

    /** The floor is read after the position, so a stale position only makes for more room, and then for a failed CAS. */
    private long roomAt(long position) {
        return overwrites ? capacity : Math.min(capacity, floor.get() + capacity - position);
    }

    private boolean tryAppend(Node<T> first) {
        if (!install(first)) {
            return false;
        }
        finish(first);
        for (Node<T> node = first; overwrites && node != null; node = node.link) {
            letGo(node.position - capacity);
        }
        return true;
    }

    private boolean install(Node<T> node) {
        int index = index(node.position);
        Node<T> before = slots.get(index);
        return isOlder(before, node) && slots.compareAndSet(index, before, node);
    }

    private static boolean isOlder(@Nullable Node<?> node, Node<?> than) {
        return node == null || node.position < than.position;
    }

    /** Numbers and installs the rest of a burst, and moves the tail. Any number of threads may, alike, and at any time. */
    private void finish(Node<T> first) {
        long end = first.position + 1;
        for (Node<T> node = first.link; node != null; node = node.link) {
            node.position = end++;
            install(node);
        }
        tail.compareAndSet(first.position, end);
    }

    /** Returns null if the item has yet to come, or has been let go of. */
    @Nullable
    T itemAt(long position) {
        Node<T> node = nodeAt(position);
        return node != null ? node.item : null;
    }

    boolean endsAt(long position) {
        Node<T> node = nodeAt(position);
        return node != null && node.seals;
    }

    private @Nullable Node<T> nodeAt(long position) {
        Node<T> node = slots.get(index(position));
        if (node != null && node.position != position && node.seals) {
            node = node.link;
        }
        return node != null && node.position == position ? node : null;
    }

    /** Lets go of the items below a position that no reader is behind. */
    void raiseFloor(long position) {
        for (long before = floor.get(); before < position; before = floor.get()) {
            if (floor.compareAndSet(before, position)) {
                for (long passed = Math.max(before, position - slots.length()); passed < position; passed++) {
                    letGo(passed);
                }
            }
        }
    }

    private void letGo(long position) {
        Node<T> node = nodeAt(position);
        if (node != null) {
            node.item = null;
        }
    }

    private int index(long position) {
        return (int) position & mask;
    }

    /** Its slot publishes it. After that only the item changes, to null, and either value is right for a reader in a race. */
    private static final class Node<T> {
        private final boolean seals;
        private long position;
        private @Nullable T item;

        /** The next node of a burst, or the node that a seal displaced. */
        private @Nullable Node<T> link;

        Node(@Nullable T item, boolean seals) {
            this.item = item;
            this.seals = seals;
        }
    }
}
