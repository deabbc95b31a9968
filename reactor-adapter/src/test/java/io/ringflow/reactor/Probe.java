package io.ringflow.reactor;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.reactivestreams.Subscription;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Operators;
import reactor.util.context.Context;

/** A subscriber that records signals and discards, and notes each breach of the rules for signals. */
final class Probe<T> implements CoreSubscriber<T> {
    final Log<T> items = new Log<>();
    final Log<Object> discards = new Log<>();

    private final Log<String> breaches = new Log<>();
    private final Context context = Operators.enableOnDiscard(Context.empty(), discards::add);
    private final AtomicLong demand = new AtomicLong();
    private final AtomicReference<Thread> signalling = new AtomicReference<>();
    private final long initialDemand;

    private volatile Consumer<? super T> reaction = item -> {};
    private volatile Runnable endReaction = () -> {};
    private volatile Subscription subscription;
    private volatile Throwable error;
    private volatile boolean ended;

    Probe(long initialDemand) {
        this.initialDemand = initialDemand;
    }

    /** Sets what to do inside {@code onNext}, once the item is recorded. */
    Probe<T> onEach(Consumer<? super T> action) {
        reaction = action;
        return this;
    }

    /** Sets what to do inside the terminal signal, once it is recorded. */
    Probe<T> onEnd(Runnable action) {
        endReaction = action;
        return this;
    }

    @Override
    public Context currentContext() {
        return context;
    }

    @Override
    public void onSubscribe(Subscription given) {
        check(subscription == null, "a second onSubscribe");
        subscription = given;
        if (initialDemand > 0) {
            request(initialDemand);
        }
    }

    @Override
    public void onNext(T item) {
        signal(() -> {
            check(demand.getAndDecrement() > 0, "onNext without demand");
            items.add(item);
            reaction.accept(item);
        });
    }

    @Override
    public void onError(Throwable cause) {
        signal(() -> end(cause));
    }

    @Override
    public void onComplete() {
        signal(() -> end(null));
    }

    private void end(Throwable cause) {
        error = cause;
        ended = true;
        endReaction.run();
    }

    private void signal(Runnable action) {
        check(subscription != null, "a signal before onSubscribe");
        check(!ended, "a signal after the end");
        check(signalling.getAndSet(Thread.currentThread()) == null, "overlapping signals");
        try {
            action.run();
        } finally {
            signalling.set(null);
        }
    }

    private void check(boolean rule, String breach) {
        if (!rule) {
            breaches.add(breach);
        }
    }

    void request(long count) {
        demand.accumulateAndGet(count, Operators::addCap);
        subscription.request(count);
    }

    void cancel() {
        if (subscription != null) {
            subscription.cancel();
        }
    }

    Subscription subscription() {
        return subscription;
    }

    boolean isSignallingOnThisThread() {
        return signalling.get() == Thread.currentThread();
    }

    boolean hasEnded() {
        return ended;
    }

    /** Returns the error, or null for completion. */
    Throwable awaitEnd() {
        Await.until(() -> "the end, with items " + items, () -> ended);
        assertRulesKept();
        return error;
    }

    /** Returns the items. */
    List<T> awaitCompletion() {
        Throwable cause = awaitEnd();
        if (cause != null) {
            throw new AssertionError("An error came instead of completion, after " + items, cause);
        }
        return items.all();
    }

    Throwable awaitError() {
        assertThat(awaitEnd()).as("the error after %s", items).isNotNull();
        return error;
    }

    /** Returns all that was either received or discarded. */
    List<Object> itemsAndDiscards() {
        List<Object> both = new ArrayList<>(items.all());
        both.addAll(discards.all());
        return both;
    }

    void assertRulesKept() {
        assertThat(breaches.all()).as("breaches of the rules for signals").isEmpty();
    }
}
