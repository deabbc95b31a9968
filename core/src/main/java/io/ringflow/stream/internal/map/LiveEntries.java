package io.ringflow.stream.internal.map;

import io.ringflow.internal.Handles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The entries whose jobs have not ended, in input order, for a cutoff, a stop and monitors. Slots by position would not do: when results
 * leave as they finish, any number of items may pass one that is stuck.
 *
 * <p>The source's thread appends, and replaces a full array with a copy of what is left. Any thread may read.
 */
final class LiveEntries {
    private static final int MIN_LENGTH = 8;
    private static final VarHandle SLOT = MethodHandles.arrayElementVarHandle(Entry[].class);
    private static final VarHandle ENTRIES = Handles.field(MethodHandles.lookup(), "entries", Entry[].class);

    @SuppressWarnings({"NullAway.Init", "VolatileArrayField"}) // Both the field and the slots are set through handles.
    private volatile @Nullable Entry[] entries;

    /** Owned by the source's thread. */
    private int size;

    LiveEntries() {
        ENTRIES.set(this, new Entry[MIN_LENGTH]);
    }

    /** The caller must go on to count the item as arrived, which is what orders this against a cutoff or a stop. */
    void add(Entry entry) {
        // Jobs that end at once thus take turns in one slot, and nothing is ever copied.
        if (size > 0 && Objects.requireNonNull(entries[size - 1]).hasEnded()) {
            size--;
        } else if (size == entries.length) {
            compact();
        }
        SLOT.setRelease(entries, size++, entry);
    }

    private void compact() {
        @Nullable Entry[] full = entries;
        int left = 0;
        for (Entry entry : full) {
            left += Objects.requireNonNull(entry).hasEnded() ? 0 : 1;
        }
        Entry[] fresh = new Entry[Math.max(MIN_LENGTH, 2 * left)];
        size = 0;
        for (int index = 0; size < left && index < full.length; index++) {
            Entry entry = Objects.requireNonNull(full[index]);
            if (!entry.hasEnded()) {
                fresh[size++] = entry;
            }
        }
        ENTRIES.setRelease(this, fresh);
    }

    /** Returns the entries from one position up to another, and perhaps some there that have ended. The last slot
     * may be given to a later entry meanwhile, hence the filter. */
    Stream<Entry> between(long from, long end) {
        @Nullable Entry[] array = entries;
        return IntStream.range(countBelow(array, from), countBelow(array, end))
                .mapToObj(index -> (Entry) SLOT.getVolatile(array, index))
                .filter(entry -> entry.position >= from && entry.position < end);
    }

    private static int countBelow(@Nullable Entry[] array, long position) {
        int low = 0;
        for (int high = array.length; low < high; ) {
            int middle = (low + high) >>> 1;
            if (SLOT.getVolatile(array, middle) instanceof Entry entry && entry.position < position) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        return low;
    }
}
