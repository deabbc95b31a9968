package io.ringflow.reactor;

import java.util.Objects;
import java.util.function.Function;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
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

    /** Reactor's schedulers give a task the ThreadLocals of the thread that scheduled it, and others give it none. */
    static Runnable inContext(Runnable task, Context context) {
        return () -> Mono.fromRunnable(task).contextWrite(context).subscribe();
    }

    /** A call may start on the thread of another Mono, whose ThreadLocals need not be this subscriber's. */
    static <T, R> Function<T, Mono<? extends R>> calls(Function<? super T, ? extends Mono<? extends R>> mapper) {
        Objects.requireNonNull(mapper, "mapper");
        return item -> mayBeOn()
                ? Mono.<R>defer(() -> mapper.apply(item)).contextWrite(Function.identity())
                : mapper.apply(item);
    }

    /** As {@link #calls}. */
    static <T, R> Function<T, Publisher<? extends R>> streams(
            Function<? super T, ? extends Publisher<? extends R>> mapper) {
        Objects.requireNonNull(mapper, "mapper");
        return item -> mayBeOn()
                ? Flux.defer(() -> Flux.<R>from(mapper.apply(item))).contextWrite(Function.identity())
                : mapper.apply(item);
    }
}
