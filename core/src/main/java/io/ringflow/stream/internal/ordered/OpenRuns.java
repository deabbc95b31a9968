package io.ringflow.stream.internal.ordered;

import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.jspecify.annotations.Nullable;

/**
 * The runs that thieves can see, oldest first. Whoever finds an empty one at the front removes it, so finding work
 * takes constant time on average, however many workers there are.
 */
final class OpenRuns {
    private final Queue<Run> runs = new ConcurrentLinkedQueue<>();

    /** Publishes the run, and the inputs at its positions. It comes before the caller's next volatile read. */
    void add(Run run) {
        var unused = oldest();
        runs.add(run);
    }

    boolean isEmpty() {
        return oldest() == null;
    }

    /** Returns part of the oldest run, or null if all are empty. */
    @Nullable
    Run steal() {
        for (Run victim; (victim = oldest()) != null; ) {
            Run stolen = victim.steal();
            if (stolen != null) {
                return stolen;
            }
        }
        return null;
    }

    private @Nullable Run oldest() {
        Run first;
        while ((first = runs.peek()) != null && first.size() == 0) {
            // Not poll, which would take the next run if another thread had removed this one.
            runs.remove(first);
        }
        return first;
    }
}
