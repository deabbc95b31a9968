package io.ringflow.stream.internal.sink;

import io.ringflow.internal.PaddedCount;
import java.util.Arrays;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;

/**
 * The subscriptions of a broadcast sink, and the floor that the slowest of them sets. Changes copy the array, so reading it
 * takes no lock. Those with a worker come first, so that they are woken before any subscriber's code is run.
 */
final class Audience<T> {
    /** The cursor of the members of the {@link SharedDrain}, which writes it. */
    final PaddedCount shared = new PaddedCount();

    private final BroadcastRing<T> ring;
    private final AtomicReference<BroadcastOutlet<T>[]> outlets = new AtomicReference<>(newArray(0));

    /** Where one that held the floor was last found. It only shortens the search, so races on it are harmless. */
    private int straggler;

    Audience(BroadcastRing<T> ring) {
        this.ring = ring;
    }

    @SuppressWarnings("unchecked") // The array holds only this sink's subscriptions.
    private static <T> BroadcastOutlet<T>[] newArray(int length) {
        return (BroadcastOutlet<T>[]) new BroadcastOutlet<?>[length];
    }

    BroadcastOutlet<T>[] all() {
        return Objects.requireNonNull(outlets.get());
    }

    void add(BroadcastOutlet<T> outlet) {
        outlets.updateAndGet(before -> {
            BroadcastOutlet<T>[] after = newArray(before.length + 1);
            System.arraycopy(before, 0, after, outlet.hasWorker() ? 1 : 0, before.length);
            after[outlet.hasWorker() ? 0 : before.length] = outlet;
            return after;
        });
    }

    void remove(BroadcastOutlet<T> outlet) {
        outlets.updateAndGet(before -> {
            int index = Arrays.asList(before).indexOf(outlet);
            BroadcastOutlet<T>[] after = Arrays.copyOf(before, before.length - 1);
            System.arraycopy(before, index + 1, after, index, after.length - index);
            return after;
        });
    }

    /**
     * Raises the floor to the slowest subscription. Any thread may, and one that has moved a cursor must, after a fence.
     * The tail is read first, so a subscription that is not yet listed will start at or above it. So is the shared
     * cursor, which may pass a member that leaves it.
     */
    void sweep() {
        long slowest = ring.tail();
        long floor = ring.floor();
        long sharedPosition = shared.get();
        BroadcastOutlet<T>[] current = all();
        int first = straggler;
        for (int offset = 0, index = first < current.length ? first : 0; offset < current.length; offset++) {
            long needed = current[index].firstNeeded(sharedPosition);
            if (needed <= floor) {
                if (index != first) {
                    straggler = index;
                }
                return;
            }
            slowest = Math.min(slowest, needed);
            index = index + 1 < current.length ? index + 1 : 0;
        }
        ring.raiseFloor(slowest);
    }

    /** Looks at the scheduler of the subscription that last held the floor. */
    void checkStraggler() {
        BroadcastOutlet<T>[] current = all();
        int index = straggler;
        if (current.length > 0) {
            current[index < current.length ? index : 0].checkScheduler();
        }
    }

    /** Returns how many items have been overwritten that their subscriptions have yet to find out about. */
    long overrun() {
        return Stream.of(all()).mapToLong(BroadcastOutlet::overrun).sum();
    }
}
