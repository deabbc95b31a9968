package io.ringflow.stream.internal.sink;

/** Turns offers from within {@code onNext} into a loop, for each thread. A guard for all would let one hold up the rest. */
final class Trampoline {
    @SuppressWarnings("ThreadLocalUsage") // Each sink needs its own, and the values refer to nothing.
    private final ThreadLocal<State> states = ThreadLocal.withInitial(State::new);

    private final int maxDepth;

    /** Rounds may nest this deep. */
    Trampoline(int maxDepth) {
        this.maxDepth = maxDepth;
    }

    /** Runs the round; or, if it is nested too deeply, has the one around it run again, and returns false. */
    boolean run(Runnable round) {
        State own = states.get();
        if (own.depth == maxDepth) {
            own.again = true;
            return false;
        }
        own.depth++;
        try {
            do {
                own.again = false;
                round.run();
            } while (own.again);
        } finally {
            own.depth--;
        }
        return true;
    }

    private static final class State {
        private int depth;
        private boolean again;
    }
}
