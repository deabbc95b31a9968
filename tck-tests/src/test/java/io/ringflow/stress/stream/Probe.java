package io.ringflow.stress.stream;

import io.ringflow.stream.RingProcessor;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.Collectors;
import org.reactivestreams.Subscriber;
import org.reactivestreams.Subscription;

/**
 * A subscriber and a discard hook. Signals are noted in plain fields: a fence here could stand in for one that the
 * stage lacks, and signals that overlap garble the note.
 */
final class Probe implements Subscriber<Object> {
    private final long initialDemand;
    private final Queue<Object> discards = new ConcurrentLinkedQueue<>();
    private Subscription subscription;
    private String signals = "got";

    Probe(long initialDemand) {
        this.initialDemand = initialDemand;
    }

    static Probe unbounded() {
        return new Probe(Long.MAX_VALUE);
    }

    /** Puts the stage between a new source and this probe, and returns the source. */
    Upstream attach(RingProcessor<Integer, ?> stage) {
        Upstream upstream = new Upstream();
        stage.onDiscard(this::discard).subscribe(this);
        stage.onSubscribe(upstream);
        return upstream;
    }

    @Override
    public void onSubscribe(Subscription offered) {
        subscription = offered;
        if (initialDemand > 0) {
            offered.request(initialDemand);
        }
    }

    @Override
    public void onNext(Object item) {
        signals += " " + item;
    }

    @Override
    public void onError(Throwable error) {
        signals += " error";
    }

    @Override
    public void onComplete() {
        signals += " complete";
    }

    void discard(Object item) {
        discards.add(item);
    }

    void request(long count) {
        subscription.request(count);
    }

    void cancel() {
        subscription.cancel();
    }

    /** Returns, say, "got 1 2 complete", or "got 1 discarded 2 3". Discards have no order, so they are sorted. */
    String story() {
        return discards.isEmpty()
                ? signals
                : discards.stream()
                        .map(String::valueOf)
                        .sorted()
                        .collect(Collectors.joining(" ", signals + " discarded ", ""));
    }
}
