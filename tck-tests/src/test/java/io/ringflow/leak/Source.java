package io.ringflow.leak;

import java.util.function.IntConsumer;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscriber;

/** A source that keeps to demand. */
final class Source extends Sender implements Inlet {
    private final Scene scene;
    private final int failAt;
    private final IntConsumer hiccups;

    private Subscriber<? super Item> subscriber;
    private int sent;
    private volatile boolean closed;

    Source(Scene scene) {
        super(scene, scene.random.nextBoolean());
        this.scene = scene;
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
    void send() {
        while (!closed && sent < Math.min(failAt, scene.ledger.length()) && sent < demand()) {
            hiccups.accept(sent);
            subscriber.onNext(scene.ledger.issue(sent++));
        }
        if (!closed) {
            endIfDue();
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
        return (async ? "async" : "sync") + " source: requested " + demand() + ", sent " + sent
                + (closed ? ", closed" : "") + (failAt == Plan.NEVER ? "" : ", failing at " + failAt);
    }
}
