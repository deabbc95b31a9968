package io.ringflow.stream.internal.keyed;

import io.ringflow.monitor.Metric;
import io.ringflow.stream.internal.flow.Cursors;
import io.ringflow.stream.internal.flow.Stage;
import io.ringflow.stream.internal.jobs.JobStage;
import io.ringflow.stream.internal.jobs.Places;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * All of a keyed stage but the running of its jobs. The source's thread links each item to the last of its key, the
 * {@link Dispatcher} says which starts next, and {@link Outcomes} lets the results out.
 */
final class KeyedWindow<T> {
    private static final Set<Metric> UNORDERED_METRICS = Stage.metricsWith(Metric.IN_FLIGHT, Metric.WAITING_FOR_KEY);
    private static final Set<Metric> ORDERED_METRICS =
            Stage.metricsWith(Metric.IN_FLIGHT, Metric.WAITING_FOR_KEY, Metric.AWAITED);

    final Dispatcher dispatcher;
    final Outcomes outcomes;

    private final JobStage<T, ?> stage;
    private final Cursors cursors;
    private final Function<? super T, ?> keyOf;
    private final boolean ordered;
    private final KeyTable keys = new KeyTable();
    private final Roster roster = new Roster();

    KeyedWindow(JobStage<T, ?> stage, Cursors cursors, Keying<T> keying, @Nullable Places places) {
        this.stage = stage;
        this.cursors = cursors;
        keyOf = keying.keyOf();
        ordered = keying.ordered();
        dispatcher = new Dispatcher(stage, cursors);
        outcomes = new Outcomes(stage, cursors, roster, ordered, places);
    }

    /**
     * Returns how many items may have been requested in all, given how many places there have been. Parked entries need
     * none, but are made up for only while the subscriber waits. A job's end lowers their count before it frees a
     * place, so they are read last.
     */
    long requestLimit(long placesSoFar) {
        long limit = cursors.emitted() + stage.window;
        return stage.paced ? Math.min(limit, placesSoFar + (cursors.isWaiting() ? dispatcher.parked() : 0)) : limit;
    }

    /** Returns the item's entry, which the caller must go on to queue or start. */
    Entry admit(T item, long position) {
        if (stage.inputs.needsRoom(position)) {
            long done = cursors.emitted();
            stage.inputs.makeRoom(position, done);
            outcomes.makeRoom(position, done);
        }
        cursors.setInspecting(true);
        Entry entry = link(item, position);
        cursors.setInspecting(false);
        return entry;
    }

    void enqueue(Entry entry) {
        roster.add(entry);
        stage.enqueue(entry, entry.position);
    }

    /**
     * Spares an entry the queue, and its atomic updates, if it would be taken next. For the source's thread, while no
     * other can take one. The caller's start must fence before it looks for a halt, unless it ends at once: then its
     * drain finds any stop.
     */
    boolean tryBypassQueue(Entry entry, long startLimit) {
        if (!dispatcher.isNext(entry, startLimit) || !entry.tryStartUnpublished()) {
            return false;
        }
        roster.add(entry);
        cursors.releaseClaimed(entry.position + 1);
        cursors.releaseArrived(entry.position + 1);
        return true;
    }

    private Entry link(T item, long position) {
        try {
            Object key = keyOf.apply(item);
            Entry entry = new Entry(position, item, key);
            if (key != null) {
                entry.follow(keys.put(key, entry));
            }
            return entry;
        } catch (Throwable thrown) {
            Object outcome = stage.threw(position, thrown, item);
            stage.discard(item);
            return new Entry(position, new Entry.Refused(outcome), null);
        }
    }

    /** Ends a job, and returns the turn at which the caller must deliver its outcome. A failure never frees its key. */
    long end(Entry entry, Object outcome) {
        long turn = outcomes.turnOf(entry);
        if (!JobStage.isFailure(outcome)) {
            dispatcher.freeKey(entry);
        }
        return turn;
    }

    void abortJobs(long from, long end) {
        roster.between(from, end).forEach(Entry::abort);
    }

    long count(Predicate<Entry> test) {
        return roster.between(0, Long.MAX_VALUE).filter(test).count();
    }

    Set<Metric> metrics() {
        return ordered ? ORDERED_METRICS : UNORDERED_METRICS;
    }

    /** Takes what a stage without keys would answer. */
    long read(Metric metric, long withoutKeys) {
        return switch (metric) {
            case WAITING_FOR_KEY -> count(Entry::waitsForKey);
            case AWAITED -> ordered ? withoutKeys : -1;
            default -> withoutKeys;
        };
    }
}
