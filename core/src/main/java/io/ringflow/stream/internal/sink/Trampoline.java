package io.ringflow.stream.internal.sink;

/** Turns offers from within {@code onNext} into a loop, for each thread. A guard for all would let one hold up the rest. */
final class Trampoline {
    @SuppressWarnings("ThreadLocalUsage") // Each sink needs its own, and the values refer to nothing.
    private final ThreadLocal<State> states = ThreadLocal.withInitial(State::new);

    /** Runs the round, and again for each call that it makes itself. Such a call returns false. */
    boolean run(Runnable round) {
        State own = states.get();
        own.again = true;
        if (own.running) {
            return false;
        }
        own.running = true;
        try {
            while (own.again) {
                own.again = false;
                round.run();
            }
        } finally {
            own.running = false;
        }
        return true;
    }

    private static final class State {
        private boolean running;
        private boolean again;
    }
}
