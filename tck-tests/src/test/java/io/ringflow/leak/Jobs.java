package io.ringflow.leak;

import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscriber;
import org.reactivestreams.Subscription;

/** The mapper of one ordered map. It tells the gauge, and the item's key, when each job starts and ends. */
final class Jobs {
    private final Scene scene;
    private final Tenant tenant;
    private final Work work;
    private final Gauge gauge;
    private final int asyncEvery;
    private final int interruptEvery;

    /** Null unless the stage has a weight limit. */
    private final WeightCheck weights;

    /** Null unless the stage interrupts. */
    private final Blocker blocker;

    Jobs(Scene scene, Tenant tenant, Work work, Gauge gauge, WeightCheck weights, Blocker blocker) {
        this.scene = scene;
        this.tenant = tenant;
        this.work = work;
        this.gauge = gauge;
        this.weights = weights;
        this.blocker = blocker;
        asyncEvery = switch (scene.plan.scale()) {
            case TINY, SURGING -> scene.random.nextInt(1, 4);
            case MEDIUM, LONG -> scene.bound();
        };
        interruptEvery = scene.plan.has(Fault.STRAY_INTERRUPT) ? scene.bound() : Plan.NEVER;
    }

    Item map(Item item) {
        start(item);
        Item result = null;
        try {
            if (blocker != null) {
                blocker.blockIfDue(item, work.isBehindFailure(item));
            } else {
                scene.expectNoInterrupt("the start of a mapper");
            }
            work.perform(item);
            result = item.computeResult();
            return result;
        } finally {
            end(item, result != null ? Outcome.RESULT : Outcome.FAILURE);
            if ((item.number + 1) % interruptEvery == 0) {
                Thread.currentThread().interrupt();
            }
        }
    }

    /** A call ends at once or on another thread, with a value, empty or with an error. */
    Publisher<Item> call(Item item) {
        startOrThrow(item);
        return subscriber -> subscriber.onSubscribe(new Call(item, subscriber));
    }

    /** Half of the jobs that fail do so before they have made a publisher. */
    void startOrThrow(Item item) {
        start(item);
        if (work.fails(item) && item.number % 2 == 0) {
            end(item, Outcome.FAILURE);
            throw InjectedFailure.ofItem(item);
        }
    }

    boolean isAsync(Item item) {
        return item.number % asyncEvery == 0;
    }

    boolean failsWhenWeighed(Item item) {
        return weights != null && weights.fails(item);
    }

    private void start(Item item) {
        tenant.expectAt("mapper");
        scene.ledger.settle(item, Item.Fate.MAPPED);
        if (item.turn != null) {
            item.turn.start(item);
        }
        gauge.jobStarted();
    }

    /** Comes before the stage is told. The key comes last, so that no fence of the gauge's publishes its writes. */
    void end(Item item, Outcome ofMapper) {
        Outcome outcome = ofMapper == Outcome.RESULT && failsWhenWeighed(item) ? Outcome.FAILURE : ofMapper;
        gauge.jobEnding(outcome);
        if (outcome == Outcome.EMPTY) {
            scene.ledger.excuse(item.number);
        }
        if (item.turn != null) {
            item.turn.end(outcome != Outcome.FAILURE);
        }
    }

    /** Like a real call, it may send its value just after it was cancelled. */
    private final class Call implements Subscription {
        private final Item item;
        private final Subscriber<? super Item> subscriber;
        private final AtomicBoolean requested = new AtomicBoolean();
        private volatile boolean cancelled;

        Call(Item item, Subscriber<? super Item> subscriber) {
            this.item = item;
            this.subscriber = subscriber;
        }

        @Override
        public void request(long count) {
            if (!requested.getAndSet(true)) {
                Executor executor = isAsync(item) ? scene.helpers : Runnable::run;
                executor.execute(this::answer);
            }
        }

        private void answer() {
            if (cancelled) {
                return;
            }
            if (work.fails(item)) {
                end(item, Outcome.FAILURE);
                subscriber.onError(InjectedFailure.ofItem(item));
            } else {
                succeed();
            }
        }

        private void succeed() {
            // An empty answer would be a gap to a resequencer.
            boolean empty = item.number % 7 == 3 && !scene.plan.resequences();
            work.pauseAt(item);
            // The operator may take a Mono's value for its end.
            end(item, empty ? Outcome.EMPTY : Outcome.RESULT);
            if (!empty) {
                subscriber.onNext(item.computeResult());
            }
            work.pauseAt(item);
            subscriber.onComplete();
        }

        @Override
        public void cancel() {
            cancelled = true;
        }
    }
}
