package io.ringflow.leak;

import java.util.function.IntConsumer;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscriber;

/** A source that keeps to demand. */
final class Source extends Sender implements Inlet {
    private final Scene scene;
    private final int stride;
    private final int failAt;
    private final IntConsumer hiccups;

    private Subscriber<? super Item> subscriber;
    private int position;
    private int sent;
    private volatile boolean closed;

    Source(Scene scene) {
        this(scene, 0, 1, scene.positionOf(Fault.SOURCE_ERROR));
    }

    /** One of several, which takes its turn among the positions. */
    Source(Scene scene, int first, int stride, int failAt) {
        super(scene, scene.random.nextBoolean());
        this.scene = scene;
        hiccups = scene.hiccups();
        this.stride = stride;
        this.failAt = failAt;
        position = first;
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
        while (!closed && position < Math.min(failAt, scene.ledger.length()) && sent < demand()) {
            hiccups.accept(sent);
            Item item = scene.ledger.issue(position);
            position += stride;
            sent++;
            subscriber.onNext(item);
        }
        if (!closed) {
            endIfDue();
        }
    }

    private void endIfDue() {
        if (position >= failAt) {
            closed = true;
            subscriber.onError(InjectedFailure.ofSource());
        } else if (position >= scene.ledger.length() && !scene.plan.has(Fault.SILENCE)) {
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
        return !closed && position >= scene.ledger.length();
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
