package io.ringflow.leak;

import io.micrometer.context.ContextRegistry;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Hooks;
import reactor.core.publisher.Mono;
import reactor.util.context.Context;

/**
 * One Reactor subscriber's identity, which automatic context propagation copies from its Context to a ThreadLocal. Each
 * stage of a chain has its own, and the trial's own threads have a stranger's, so no value is right by accident.
 */
final class Tenant {
    /** For a processor, and for any stage while propagation is off. It expects nothing. */
    static final Tenant NONE = new Tenant(null, "nobody");

    private static final String KEY = "leak.tenant";
    private static final Tenant STRANGER = new Tenant(null, "a stranger");
    private static final ThreadLocal<Tenant> CURRENT = new ThreadLocal<>();

    static {
        // For good, since a thread may still be restoring its value when its trial is at rest.
        ContextRegistry.getInstance().registerThreadLocalAccessor(KEY, CURRENT);
    }

    private final Ledger ledger;
    private final String name;

    Tenant(Ledger ledger, String name) {
        this.ledger = ledger;
        this.name = name;
    }

    /** The switch is global, so it may be thrown only between trials. */
    static void propagate(boolean on) {
        if (on) {
            Hooks.enableAutomaticContextPropagation();
        } else {
            Hooks.disableAutomaticContextPropagation();
        }
    }

    static Runnable asStranger(Runnable task) {
        return () -> {
            Tenant before = CURRENT.get();
            CURRENT.set(STRANGER);
            try {
                task.run();
            } finally {
                CURRENT.set(before);
            }
        };
    }

    /** Runs the task, and reports it if the thread is left with another tenant than it had. */
    static void expectRestored(Ledger ledger, Runnable task) {
        Tenant before = CURRENT.get();
        task.run();
        if (CURRENT.get() != before) {
            ledger.report("A thread with the ThreadLocals of " + before + " was left with those of " + CURRENT.get());
        }
    }

    Context context() {
        return this == NONE ? Context.empty() : Context.of(KEY, this);
    }

    void expectAt(String code) {
        if (this != NONE && CURRENT.get() != this) {
            ledger.report("The " + code + " of " + this + " saw the ThreadLocals of " + CURRENT.get());
        }
    }

    /** Reactor restores ThreadLocals at a foreign publisher itself, so the checks must stand between it and the stage. */
    <T> Flux<T> watch(String code, Flux<T> flux) {
        return this == NONE
                ? flux
                : flux.doFirst(() -> expectAt("subscription to the " + code))
                        .doOnRequest(count -> expectAt("request to the " + code))
                        .doOnCancel(() -> expectAt("cancel of the " + code));
    }

    <T> Mono<T> watchCall(Publisher<T> call) {
        return Mono.fromDirect(this == NONE ? call : watch("inner Mono", Flux.from(call)));
    }

    <T> Publisher<T> watchStream(Publisher<T> stream) {
        return this == NONE ? stream : watch("inner stream", Flux.from(stream));
    }

    @Override
    public String toString() {
        return name;
    }
}
