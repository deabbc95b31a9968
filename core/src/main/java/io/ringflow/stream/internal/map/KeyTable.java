package io.ringflow.stream.internal.map;

import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The latest entry of each busy key. Owned by the source's thread.
 *
 * <p>It is no {@code HashMap}, as removing from one calls the user's {@code hashCode} and {@code equals} again, at a time
 * when no item could take the blame, and on the thread that ends the job. Here an entry only lets go of
 * its key, and the table is rebuilt without such entries when it is half full. So it also shrinks as keys go idle.
 */
final class KeyTable {
    private static final int NONE = -1;
    private static final int MIN_LENGTH = 8;
    private static final int MAX_LENGTH = 1 << 30;
    private static final int GOLDEN_RATIO = 0x9E3779B9;

    private @Nullable Entry[] entries = new Entry[MIN_LENGTH];

    /** Apart from the entries, so that a probe touches none that another thread is working on. */
    private int[] hashes = new int[MIN_LENGTH];

    private int used;

    /** The slot that was filled last, or {@code NONE}. No other key has been placed by probing past it. */
    private int newest = NONE;

    /** Makes the entry the latest of its key, and returns the one before. If the key throws, nothing has changed. */
    @Nullable
    Entry put(Object key, Entry entry) {
        int hash = key.hashCode() * GOLDEN_RATIO;
        removeNewestIfIdle();
        if (used >= entries.length / 2) {
            rebuild();
        }
        int vacated = NONE;
        int index = firstIndex(hash);
        for (Entry other; (other = entries[index]) != null; index = nextIndex(index)) {
            if (hashes[index] != hash) {
                continue;
            }
            Object otherKey = other.key();
            if (otherKey == null) {
                vacated = index;
            } else if (otherKey == key || key.equals(otherKey)) {
                entries[index] = entry;
                return other;
            }
        }
        // A key that comes and goes takes its old slot, or its probes would grow with each visit.
        if (vacated != NONE) {
            entries[vacated] = entry;
        } else {
            insert(index, hash, entry);
        }
        return null;
    }

    /** Jobs that end at once thus leave the table empty, and it is never rebuilt. */
    private void removeNewestIfIdle() {
        if (newest != NONE && Objects.requireNonNull(entries[newest]).key() == null) {
            entries[newest] = null;
            used--;
        }
        newest = NONE;
    }

    private void insert(int index, int hash, Entry entry) {
        newest = index;
        entries[index] = entry;
        hashes[index] = hash;
        used++;
    }

    private void rebuild() {
        @Nullable Entry[] oldEntries = entries;
        int[] oldHashes = hashes;
        int length = lengthFor(countBusy());
        entries = new Entry[length];
        hashes = new int[length];
        used = 0;
        for (int old = 0; old < oldEntries.length; old++) {
            Entry entry = oldEntries[old];
            if (entry != null && entry.key() != null) {
                int index = firstIndex(oldHashes[old]);
                while (entries[index] != null) {
                    index = nextIndex(index);
                }
                insert(index, oldHashes[old], entry);
            }
        }
    }

    private int countBusy() {
        int busy = 0;
        for (Entry entry : entries) {
            busy += entry != null && entry.key() != null ? 1 : 0;
        }
        return busy;
    }

    /** At most a quarter full, so that each rebuild is paid for by as many new keys as it moves. */
    private static int lengthFor(int busy) {
        return (int) Math.min(MAX_LENGTH, Math.max(MIN_LENGTH, Long.highestOneBit(busy) * 8));
    }

    /** The high bits are the ones that the multiplication mixed. */
    private int firstIndex(int hash) {
        return hash >>> Integer.numberOfLeadingZeros(entries.length - 1);
    }

    private int nextIndex(int index) {
        return (index + 1) & (entries.length - 1);
    }
}
