package io.ringflow.leak;

import io.ringflow.stream.OrderedOptions;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscriber;
import org.reactivestreams.Subscription;

/**
 * Stands ahead of an ordered map, and reports requests and jobs beyond its window or its places. Whatever makes room is
 * counted before the stage can know of it, so no race can raise a false alarm.
 */
final class Gauge implements Publisher<Item>, Subscriber<Item>, Subscription {
    private static final int READ_AHEAD = 32;

    private final Ledger ledger;
    private final Publisher<Item> upstream;
    private final Referee behind;
    private final OrderedOptions options;
    private final int places;

    /** What a paced stage asks for at first, and keeps to until its subscriber waits. */
    private final int prefetch;

    private final boolean reorders;

    /** A paced stage may hold more than its places if it has workers, by the clock, or if items wait for keys. */
    private final boolean hasExactPlaces;

    private final AtomicLong requested = new AtomicLong();
    private final AtomicInteger running = new AtomicInteger();
    private final AtomicLong started = new AtomicLong();
    private final AtomicLong finished = new AtomicLong();
    private final AtomicLong withoutResult = new AtomicLong();

    private Subscriber<? super Item> stage;
    private Subscription subscription;
    private long arrived;
    private volatile boolean closed;
    private volatile boolean failing;

    Gauge(
            Ledger ledger,
            Publisher<Item> upstream,
            Referee behind,
            StageKind kind,
            OrderedOptions options,
            boolean keysRepeat) {
        this.ledger = ledger;
        this.upstream = upstream;
        this.behind = behind;
        this.options = options;
        places = Math.min(options.concurrency(), options.window());
        prefetch = kind.readsAhead() ? Math.max(READ_AHEAD, places) : places;
        reorders = kind.emitsAsTheyFinish();
        hasExactPlaces = options.paced() && !kind.mapsOnWorkers() && !keysRepeat;
    }

    void jobStarted() {
        if (running.incrementAndGet() > places) {
            ledger.report("More than " + places + " jobs ran at once");
        }
        // Its requests do not pace a stage that reads ahead, so its jobs must.
        long total = started.incrementAndGet();
        if (prefetch > places && total > left() + places && !behind.hasRequested()) {
            ledger.report(total + " jobs started in " + places + " places, for a subscriber that has never waited");
        }
    }

    void jobEnding(Outcome outcome) {
        running.decrementAndGet();
        count(outcome);
    }

    void keyFailing() {
        count(Outcome.FAILURE);
    }

    private void count(Outcome outcome) {
        if (outcome == Outcome.FAILURE) {
            failing = true;
        }
        finished.incrementAndGet();
        if (outcome != Outcome.RESULT) {
            withoutResult.incrementAndGet();
        }
    }

    @Override
    public void request(long count) {
        long total = requested.addAndGet(count);
        if (total == count && prefetch > places && count != prefetch) {
            ledger.report("A stage that reads ahead asked first for " + count);
        }
        // Behind a failure, a stage that reorders makes room by discarding results, which are not counted here.
        if (!(reorders && failing)) {
            checkRoomFor(total);
        }
        subscription.request(count);
    }

    private void checkRoomFor(long total) {
        expectAtMost(total, left() + options.window(), "the window");
        if (hasExactPlaces) {
            expectAtMost(total, finished.get() + places, "the places");
        }
        if (options.paced() && !behind.hasRequested()) {
            expectAtMost(total, left() + prefetch, "the prefetch, with a subscriber that has never waited");
        }
    }

    private long left() {
        return behind.handedOver() + withoutResult.get();
    }

    private void expectAtMost(long total, long limit, String bound) {
        if (total > limit) {
            ledger.report(total + " were requested, but only " + limit + " fit " + bound);
        }
    }

    /** A place that was lost, or freed twice, shows once the stage is open and empty. Only valid at rest. */
    void checkEveryPlaceIsFree() {
        if (hasExactPlaces && !closed && left() == arrived && requested.get() != arrived + places) {
            ledger.report("An empty stage awaits " + (requested.get() - arrived) + " items for " + places + " places");
        }
    }

    @Override
    public void subscribe(Subscriber<? super Item> subscriber) {
        stage = subscriber;
        upstream.subscribe(this);
    }

    @Override
    public void onSubscribe(Subscription offered) {
        subscription = offered;
        stage.onSubscribe(this);
    }

    @Override
    public void onNext(Item item) {
        arrived++;
        stage.onNext(item);
    }

    @Override
    public void onError(Throwable error) {
        closed = true;
        stage.onError(error);
    }

    @Override
    public void onComplete() {
        closed = true;
        stage.onComplete();
    }

    @Override
    public void cancel() {
        closed = true;
        subscription.cancel();
    }
}
