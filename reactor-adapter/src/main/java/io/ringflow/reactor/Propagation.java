package io.ringflow.reactor;

import reactor.core.publisher.Hooks;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;
import reactor.util.context.Context;

/**
 * Gives user code its own subscriber's ThreadLocals, under automatic context propagation. There {@code contextWrite}
 * sets them from the Context, and restores them afterwards; without it, it does no harm.
 */
final class Propagation {
    private static final boolean CAN_ASK = canAsk();

    private Propagation() {}

    /** Before Reactor 3.7.12 the only sign is the scheduler hook that it installs, and any such hook looks the same. */
    static boolean mayBeOn() {
        if (CAN_ASK) {
            return Hooks.isAutomaticContextPropagationEnabled();
        }
        Runnable probe = () -> {};
        return Schedulers.onSchedule(probe) != probe;
    }

    private static boolean canAsk() {
        try {
            var unused = Hooks.isAutomaticContextPropagationEnabled();
            return true;
        } catch (NoSuchMethodError olderReactor) {
            return false;
        }
    }

    static void runInContext(Runnable action, Context context) {
        Mono.fromRunnable(action).contextWrite(context).subscribe();
    }
}
