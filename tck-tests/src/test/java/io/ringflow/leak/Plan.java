package io.ringflow.leak;

import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;

/** What a trial is made of. Every other choice follows from the seed, though the threads' timing does not. */
record Plan(long seed, Scale scale, Entry entry, List<Step> steps, Set<Fault> faults) {
    /** A position that no input reaches. */
    static final int NEVER = Integer.MAX_VALUE;

    /** A stage that emits lists must come last, and a {@code RESEQUENCE} may come once, but not behind a shared sink. */
    record Step(StageKind kind, boolean asOperator) {
        @Override
        public String toString() {
            return kind + (asOperator ? " operator" : " processor");
        }
    }

    /** Where the items come from. */
    enum Entry {
        SOURCE,
        SINK,
        SINK_AS_FLUX,
        SINK_ON_SCHEDULER,
        SHARED_SINK,
        SHARED_SINK_AS_FLUX,
        SHARED_SINK_ON_SCHEDULER;

        boolean isShared() {
            return this == SHARED_SINK || this == SHARED_SINK_AS_FLUX || this == SHARED_SINK_ON_SCHEDULER;
        }

        boolean hasScheduler() {
            return this == SINK_ON_SCHEDULER || this == SHARED_SINK_ON_SCHEDULER;
        }

        boolean isExposedTo(Fault fault) {
            return switch (fault) {
                case MAPPER_ERROR, KEY_ERROR, WEIGHER_ERROR, STRAY_INTERRUPT, CLOSED_RING -> false;
                case REJECTION, FULL_SCHEDULER -> hasScheduler();
                default -> true;
            };
        }

        boolean isPlain() {
            return this == SINK || this == SHARED_SINK;
        }
    }

    boolean has(Fault fault) {
        return faults.contains(fault);
    }

    boolean explains(Ending ending) {
        return ending == Ending.COMPLETED
                || faults.stream().map(Ending::causedBy).anyMatch(ending::equals);
    }

    /** Other stages are checked by their items' numbers, so only buffers may follow one that reorders or repeats them. */
    boolean onlyBuffersFollow(int index) {
        return steps.stream().skip(index + 1L).allMatch(step -> step.kind().isBuffer());
    }

    /** Returns whether the output keeps only the order of each key. */
    boolean reorders() {
        return IntStream.range(0, steps.size())
                .anyMatch(index -> steps.get(index).kind().emitsAsTheyFinish() && onlyBuffersFollow(index));
    }

    boolean resequences() {
        return steps.stream().anyMatch(step -> step.kind() == StageKind.RESEQUENCE);
    }
}
