package io.ringflow.stream.internal.map;

import io.ringflow.internal.Handles;
import io.ringflow.internal.spi.Running;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Comparator;
import java.util.Iterator;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Runs the jobs of equal keys one at a time, in input order. It starts nothing itself. Entries are claimed in input order,
 * as items without keys are, and then go one of three ways:
 *
 * <pre>
 * claimed ---------------------------------------------&gt; started      its key is free
 * claimed --&gt; parked ----------------------------------&gt; started      by the thread that ends its predecessor
 * claimed --&gt; parked --&gt; ready ------------------------&gt; started      by whoever next has a permit
 * </pre>
 *
 * <p>A ready entry is earlier than any that is unclaimed, and so goes first. As nothing is claimed while one is ready,
 * their number is bounded by the jobs that ran at once, and not by the window.
 */
final class KeyOrder {
    private static final Comparator<Entry> EARLIEST = Comparator.comparingLong(entry -> entry.position);
    private static final VarHandle DEFERRED = Handles.field(MethodHandles.lookup(), "deferred", long.class);
    private static final VarHandle PARKED = Handles.field(MethodHandles.lookup(), "parked", long.class);

    private final KeyTable latest = new KeyTable();
    private final LiveEntries live = new LiveEntries();
    private final NavigableSet<Entry> ready = new ConcurrentSkipListSet<>(EARLIEST);

    /** How many entries are claimed and could not start. So one that starts at once changes no count here. */
    private volatile long deferred;

    /** How many of those are parked. It may lag by the few that are being handed on. */
    private volatile long parked;

    /** Every entry below this position has ended, or been swept. Owned by the drain guard. */
    private long endedBelow;

    /** Makes an item's entry, on the source's thread. If the key's {@code hashCode} or {@code equals} throws, it has none. */
    Entry add(long position, Object item, @Nullable Object key) {
        Entry entry = new Entry(position, item, key);
        if (key != null) {
            entry.follow(latest.put(key, entry));
        }
        live.add(entry);
        return entry;
    }

    long deferred() {
        return deferred;
    }

    long parked() {
        return parked;
    }

    /** Takes an entry that the caller has claimed, and returns whether it must start it. If not, it has been dealt with. */
    boolean startOrPark(Entry entry, Window<?, ?> window) {
        boolean parks = entry.tryPark();
        if (!parks && window.tryStart(entry)) {
            return true;
        }
        add(DEFERRED, 1);
        if (parks) {
            add(PARKED, 1);
        }
        return false;
    }

    /**
     * Ends a job, as {@link Entry#end} does. The caller must {@link #resume} the entry that it returns, or make it ready,
     * before it frees the job's permit. Otherwise a later item could take that permit first.
     */
    @Nullable
    Entry end(Entry entry, Object outcome, boolean alone) {
        Entry successor = entry.end(outcome, alone);
        if (successor != null) {
            add(PARKED, -1);
        }
        return successor;
    }

    void makeReady(Entry entry) {
        ready.add(entry);
    }

    /** Takes an entry that was parked, and returns whether the caller must start it. */
    boolean resume(Entry entry, Window<?, ?> window) {
        boolean starts = window.tryStart(entry);
        if (starts) {
            add(DEFERRED, -1);
        }
        return starts;
    }

    /** Returns the earliest ready entry, which the caller must start, or null. */
    @Nullable
    Entry takeReady(Window<?, ?> window) {
        Entry entry;
        do {
            entry = hasReady() ? ready.pollFirst() : null;
        } while (entry != null && !resume(entry, window));
        return entry;
    }

    boolean hasReady() {
        return !ready.isEmpty();
    }

    /** As {@link #takeReady}, but only if the earliest is at this position. */
    @Nullable
    Entry takeReadyAt(long position, Window<?, ?> window) {
        Entry entry = firstReadyAt(position);
        return entry != null && ready.remove(entry) && resume(entry, window) ? entry : null;
    }

    /** Returns the earliest ready entry if it is at this position, and else null. */
    @Nullable
    Entry firstReadyAt(long position) {
        Iterator<Entry> entries = ready.iterator();
        Entry first = entries.hasNext() ? entries.next() : null;
        return first != null && first.position == position ? first : null;
    }

    /** Aborts the running jobs from one position up to another, which may be lower. */
    void abort(long from, long end) {
        live.between(from, end).map(Entry::job).filter(Objects::nonNull).forEach(Running::abort);
    }

    /** Under the drain guard. */
    boolean haveEndedBelow(long end) {
        endedBelow = live.between(endedBelow, end)
                .filter(entry -> !entry.hasEnded())
                .mapToLong(entry -> entry.position)
                .findFirst()
                .orElse(end);
        return endedBelow == end;
    }

    /** Under the drain guard, after a stop. Takes the items that have not started, and visits no entry twice. */
    void sweep(long end, Consumer<Object> discard) {
        long from = endedBelow;
        endedBelow = end;
        live.between(from, end).map(Entry::sweep).filter(Objects::nonNull).forEach(discard);
    }

    long count(Predicate<Entry> test) {
        return live.between(0, Long.MAX_VALUE).filter(test).count();
    }

    private void add(VarHandle count, long change) {
        long unused = (long) count.getAndAdd(this, change);
    }
}
