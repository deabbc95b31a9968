package io.ringflow.leak;

import java.util.List;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.function.IntConsumer;
import org.reactivestreams.Subscriber;
import org.reactivestreams.Subscription;

/** The subscriber at the end of a chain. It checks the order, and requests and cancels at random. */
final class Taker implements Subscriber<Object> {
    private final Scene scene;
    private final Consumer<Item> recipient;
    private final OrderCheck order;
    private final IntConsumer hiccups;
    private final long batch;
    private final boolean requestsAsync;
    private final long maxDemand;
    private final int cancelAt;
    private final boolean cancelsInOnNext;

    private volatile Subscription subscription;
    private volatile boolean cancelled;
    private long demand;
    private long received;
    private boolean completed;
    private Throwable error;

    /** A faithful taker neither cancels nor stops requesting. */
    Taker(Scene scene, int producers, boolean faithful, Consumer<Item> recipient) {
        this.recipient = recipient;
        this.scene = scene;
        order = new OrderCheck(scene.ledger, new Strands(producers, scene.outputSkew));
        hiccups = scene.hiccups();
        batch = scene.random.nextInt(3) == 0 ? Long.MAX_VALUE : scene.bound();
        requestsAsync = scene.random.nextBoolean();
        int starveAt = faithful ? Plan.NEVER : scene.positionOf(Fault.STARVATION);
        maxDemand = starveAt == Plan.NEVER ? Long.MAX_VALUE : starveAt;
        cancelAt = faithful ? Plan.NEVER : scene.positionOf(Fault.CANCEL);
        cancelsInOnNext = scene.random.nextInt(3) == 0;
    }

    @Override
    public void onSubscribe(Subscription offered) {
        subscription = offered;
        if (cancelled) {
            offered.cancel();
        }
        requestMore();
    }

    @Override
    public void onNext(Object value) {
        if (value instanceof List<?> burst) {
            burst.forEach(item -> take((Item) item));
        } else {
            take((Item) value);
        }
        if (cancelsInOnNext && scene.ledger.progress() >= cancelAt) {
            cancel();
        }
        if (++received == demand) {
            requestMore();
        }
    }

    private void take(Item item) {
        recipient.accept(item);
        order.check(item);
        hiccups.accept(item.number);
    }

    private void requestMore() {
        long count = Math.min(batch, maxDemand - demand);
        if (count > 0) {
            demand += count;
            Executor executor = requestsAsync ? scene.helpers : Runnable::run;
            executor.execute(() -> subscription.request(count));
        }
    }

    @Override
    public void onError(Throwable cause) {
        error = InjectedFailure.behind(cause);
    }

    @Override
    public void onComplete() {
        completed = true;
    }

    /** If the cancel is to come from another thread, waits for its moment. It spins, to strike while items move. */
    @SuppressWarnings("ThreadPriorityCheck") // Yields so that the stream gets a core.
    void cancelWhenDue() {
        if (cancelAt != Plan.NEVER && !cancelsInOnNext) {
            while (scene.ledger.progress() < cancelAt
                    && !scene.activity.isAlone()
                    && !Thread.currentThread().isInterrupted()) {
                Thread.yield();
            }
            if (scene.ledger.progress() >= cancelAt) {
                cancel();
            }
        }
    }

    void cancel() {
        cancelled = true;
        Subscription current = subscription;
        if (current != null) {
            current.cancel();
        }
    }

    Throwable error() {
        return error;
    }

    /** Only valid at rest. */
    Ending ending() {
        if (completed) {
            return Ending.COMPLETED;
        }
        if (error != null) {
            return Ending.of(error);
        }
        return cancelled ? Ending.CANCELLED : received == maxDemand ? Ending.STARVED : Ending.WAITING;
    }

    @Override
    public String toString() {
        return "subscriber: " + ending() + ", requesting " + batch + (requestsAsync ? " async" : " inline")
                + ", asked for " + demand
                + ", received " + received + ", " + order
                + (cancelAt == Plan.NEVER
                        ? ""
                        : ", cancelling " + (cancelsInOnNext ? "in onNext" : "async") + " at " + cancelAt);
    }
}
