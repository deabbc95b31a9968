package io.ringflow.leak;

import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.IntConsumer;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscriber;
import org.reactivestreams.Subscription;

/** One stage's user code: nearly always free, now and then slow, and failing where the plan says. */
final class Work {
    private static final int FAILURES = 3;

    private final Scene scene;
    private final int failAt;
    private final IntConsumer hiccups;
    private final int asyncEvery;

    Work(Scene scene) {
        this.scene = scene;
        failAt = scene.positionOf(Fault.MAPPER_ERROR);
        hiccups = scene.hiccups();
        asyncEvery = scene.plan.scale() == Scale.TINY ? scene.random.nextInt(1, 4) : scene.bound();
    }

    Item map(Item item) {
        scene.ledger.settle(item, Item.Fate.MAPPED);
        hiccups.accept(item.number);
        throwIf(fails(item), item);
        return item.computeResult();
    }

    long sequenceOf(Item item) {
        hiccups.accept(item.number);
        throwIf(fails(item), item);
        return item.number;
    }

    /** A call ends at once or on another thread, with a value, empty or with an error. */
    Publisher<Item> call(Item item) {
        scene.ledger.settle(item, Item.Fate.MAPPED);
        throwIf(fails(item) && item.number % 2 == 0, item);
        return subscriber -> subscriber.onSubscribe(new Call(item, subscriber));
    }

    private boolean fails(Item item) {
        return item.number >= failAt && item.number - failAt < FAILURES;
    }

    private static void throwIf(boolean fails, Item item) {
        if (fails) {
            throw InjectedFailure.ofItem(item);
        }
    }

    @Override
    public String toString() {
        return failAt == Plan.NEVER ? "" : ", any mapper failing from " + failAt;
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
                Executor executor = item.number % asyncEvery == 0 ? scene.helpers : Runnable::run;
                executor.execute(this::answer);
            }
        }

        private void answer() {
            if (cancelled) {
                return;
            }
            if (fails(item)) {
                subscriber.onError(InjectedFailure.ofItem(item));
                return;
            }
            // An empty answer would be a gap to a resequencer.
            if (item.number % 7 == 3 && !scene.plan.resequences()) {
                scene.ledger.excuse(item.number);
            } else {
                subscriber.onNext(item.computeResult());
            }
            hiccups.accept(item.number);
            subscriber.onComplete();
        }

        @Override
        public void cancel() {
            cancelled = true;
        }
    }
}
