package io.ringflow.leak;

import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.IntConsumer;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscriber;
import org.reactivestreams.Subscription;

/** A source that keeps to demand. It sends from inside {@code request}, like a range, or from other threads. */
final class Source implements Inlet, Subscription {
    private final Scene scene;
    private final boolean async;
    private final int failAt;
    private final IntConsumer hiccups;
    private final AtomicLong demand = new AtomicLong();
    private final AtomicInteger calls = new AtomicInteger();
    private final AtomicReference<Thread> requester = new AtomicReference<>();

    private Subscriber<? super Item> subscriber;
    private int sent;
    private volatile boolean closed;

    Source(Scene scene) {
        this.scene = scene;
        async = scene.random.nextBoolean();
        hiccups = scene.hiccups();
        failAt = scene.positionOf(Fault.SOURCE_ERROR);
    }

    @Override
    public Publisher<Item> outlet(Venue venue) {
        return only -> {
            subscriber = only;
            only.onSubscribe(this);
        };
    }

    @Override
    public void start() {}

    @Override
    public void request(long count) {
        Thread other = requester.compareAndExchange(null, Thread.currentThread());
        if (count <= 0 || (other != null && other != Thread.currentThread())) {
            scene.ledger.report("A request for " + count + " was not positive, or overlapped one from " + other);
        }
        demand.addAndGet(count);
        if (calls.getAndIncrement() == 0) {
            Executor executor = async ? scene.helpers : Runnable::run;
            executor.execute(this::drain);
        }
        if (other == null) {
            requester.set(null);
        }
    }

    private void drain() {
        for (int missed = 1; missed != 0; missed = calls.addAndGet(-missed)) {
            while (!closed && sent < Math.min(failAt, scene.ledger.length()) && sent < demand.get()) {
                hiccups.accept(sent);
                subscriber.onNext(scene.ledger.issue(sent++));
            }
            if (!closed) {
                endIfDue();
            }
        }
    }

    private void endIfDue() {
        if (sent == failAt) {
            closed = true;
            subscriber.onError(InjectedFailure.ofSource());
        } else if (sent == scene.ledger.length() && !scene.plan.has(Fault.SILENCE)) {
            closed = true;
            subscriber.onComplete();
        }
    }

    @Override
    public void cancel() {
        closed = true;
    }

    @Override
    public int producers() {
        return 1;
    }

    @Override
    public boolean hasFallenSilent() {
        return !closed && sent == scene.ledger.length();
    }

    @Override
    public boolean isClosed() {
        return closed;
    }

    @Override
    public String toString() {
        return (async ? "async" : "sync") + " source: requested " + demand + ", sent " + sent
                + (closed ? ", closed" : "") + (failAt == Plan.NEVER ? "" : ", failing at " + failAt);
    }
}
