package io.ringflow.reactor;

import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.LongConsumer;
import org.reactivestreams.Subscription;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Flux;

/** A source for one subscriber that sends what the test tells it to, with or without demand, and records the rest. */
final class Source extends Flux<Integer> implements Subscription {
    final Log<Long> requests = new Log<>();

    private final AtomicInteger requesters = new AtomicInteger();
    private final AtomicInteger sent = new AtomicInteger();
    private volatile LongConsumer reaction = count -> {};
    private volatile Runnable cancelReaction = () -> {};
    private volatile CoreSubscriber<? super Integer> subscriber;
    private volatile boolean cancelled;
    private volatile boolean overlapped;

    /** Sets what to do inside {@code request}. */
    void onRequest(LongConsumer action) {
        reaction = action;
    }

    void onCancel(Runnable action) {
        cancelReaction = action;
    }

    @Override
    public void subscribe(CoreSubscriber<? super Integer> actual) {
        subscriber = actual;
        actual.onSubscribe(this);
    }

    @Override
    public void request(long count) {
        if (requesters.incrementAndGet() > 1) {
            overlapped = true;
        }
        try {
            requests.add(count);
            reaction.accept(count);
        } finally {
            requesters.decrementAndGet();
        }
    }

    @Override
    public void cancel() {
        cancelled = true;
        cancelReaction.run();
    }

    void send(Integer... items) {
        for (Integer item : List.of(items)) {
            sent.incrementAndGet();
            subscriber.onNext(item);
        }
    }

    /** Sends the next numbers of 0, 1, 2 and so on. */
    void sendNext(long count) {
        for (long done = 0; done < count; done++) {
            subscriber.onNext(sent.getAndIncrement());
        }
    }

    /** As {@link #sendNext}, but sends each number only when the one before has come out. */
    void sendInLockstep(Probe<Integer> probe, long count) {
        for (long done = 0; done < count; done++) {
            sendNext(1);
            probe.items.await(sent());
        }
    }

    /** From now on, answers each request at once from 0, 1, 2 and so on, and completes before {@code end}. */
    void answerUpTo(int end, Runnable beforeEachAnswer) {
        onRequest(count -> {
            beforeEachAnswer.run();
            sendNext(Math.min(count, end - sent()));
            if (sent() == end) {
                complete();
            }
        });
    }

    void complete() {
        subscriber.onComplete();
    }

    void fail(Throwable error) {
        subscriber.onError(error);
    }

    int sent() {
        return sent.get();
    }

    long requested() {
        return requests.all().stream().mapToLong(Long::longValue).sum();
    }

    long outstanding() {
        return requested() - sent();
    }

    boolean isCancelled() {
        return cancelled;
    }

    boolean sawOverlappingRequests() {
        return overlapped;
    }

    CoreSubscriber<? super Integer> subscriber() {
        return subscriber;
    }
}
