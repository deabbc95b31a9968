package io.ringflow.leak;

import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicBoolean;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscriber;
import reactor.core.Fuseable;

/** The mapper of one {@code flatMapManyOrdered}. Each item's stream has a length and a manner of its own. */
final class Streams {
    static final int AHEAD = 32;

    private static final int MAX_LENGTH = 100;
    private static final int SHORT_LENGTH = 3;

    private final Scene scene;
    private final Work work;
    private final Jobs jobs;
    private final Referee behind;
    private final int minLength;
    private final int maxLength;
    private final int longEvery;
    private final long seed;

    /** Unless only buffers follow, a stream has at most one value. */
    Streams(Scene scene, Work work, Jobs jobs, Referee behind, boolean onlyBuffersFollow) {
        this.scene = scene;
        this.work = work;
        this.jobs = jobs;
        this.behind = behind;
        // An empty stream would be a gap to a resequencer.
        minLength = scene.plan.resequences() ? 1 : 0;
        maxLength = onlyBuffersFollow ? MAX_LENGTH : 1;
        longEvery = scene.bound();
        seed = scene.random.nextLong();
    }

    Publisher<Item> open(Item item) {
        jobs.startOrThrow(item);
        SplittableRandom random = new SplittableRandom(seed + item.number);
        int length = drawLength(random, work.fails(item));
        if (jobs.isAsync(item)) {
            Publisher<Item> stream = subscriber -> new Stream(item, length, subscriber, true).start();
            return random.nextBoolean() ? stream : subscribingLater(stream);
        }
        return random.nextBoolean()
                ? subscriber -> new Stream(item, length, subscriber, false).start()
                : subscriber -> new FuseableStream(item, length, subscriber).start();
    }

    /** The error of a stream that fails takes the place of its last value. */
    private int drawLength(SplittableRandom random, boolean fails) {
        int limit = random.nextInt(longEvery) == 0 ? maxLength : Math.min(maxLength, SHORT_LENGTH);
        int length = random.nextInt(minLength, limit + 1);
        return fails ? Math.max(0, length - 1) : length;
    }

    private Publisher<Item> subscribingLater(Publisher<Item> stream) {
        return subscriber -> scene.helpers.execute(() -> stream.subscribe(subscriber));
    }

    /** It makes each value only as it sends it, and may send one just after it was cancelled. */
    private class Stream extends Sender {
        final Item item;
        final int length;
        int sent;

        private final Subscriber<? super Item> subscriber;
        private final AtomicBoolean closed = new AtomicBoolean();

        Stream(Item item, int length, Subscriber<? super Item> subscriber, boolean async) {
            super(scene, async);
            this.item = item;
            this.length = length;
            this.subscriber = subscriber;
        }

        final void start() {
            scene.ledger.countStreams(1);
            subscriber.onSubscribe(this);
        }

        @Override
        public final void request(long count) {
            expectNotFarAhead(demand() + count);
            super.request(count);
        }

        final void expectNotFarAhead(long total) {
            int left = behind.partsSentOf(item);
            if (total < 0 || total > left + AHEAD) {
                scene.ledger.report(
                        "Stream " + item.number + " was asked for " + total + " when " + left + " had left");
            }
        }

        @Override
        final void send() {
            while (!closed.get() && sent < Math.min(length, demand())) {
                subscriber.onNext(next());
            }
            if (sent == length && tryEnd()) {
                if (work.fails(item)) {
                    subscriber.onError(InjectedFailure.ofItem(item));
                } else {
                    subscriber.onComplete();
                }
            }
        }

        final Item next() {
            int part = sent++;
            if (part % AHEAD == 0) {
                work.pauseAt(item);
            }
            if (sent == length && endsWithLastValue()) {
                jobs.end(item, Outcome.FAILURE);
            }
            return sent == length && !work.fails(item)
                    ? item.computeLastPart(part)
                    : scene.ledger.issueEarlyPart(item, part);
        }

        /** The weigher fails the job at that value, so the stage knows of its end before the stream has ended. */
        private boolean endsWithLastValue() {
            return length > 0 && !work.fails(item) && jobs.failsWhenWeighed(item);
        }

        final boolean tryEnd() {
            boolean ends = tryClose();
            if (ends && !endsWithLastValue()) {
                jobs.end(item, work.fails(item) ? Outcome.FAILURE : length == 0 ? Outcome.EMPTY : Outcome.RESULT);
            }
            return ends;
        }

        private boolean tryClose() {
            boolean closes = !closed.getAndSet(true);
            if (closes) {
                scene.ledger.countStreams(-1);
            }
            return closes;
        }

        @Override
        public final void cancel() {
            tryClose();
        }
    }

    /** An operator may poll it in place of requesting. */
    private final class FuseableStream extends Stream implements Fuseable.SynchronousSubscription<Item> {
        FuseableStream(Item item, int length, Subscriber<? super Item> subscriber) {
            super(item, length, subscriber, false);
        }

        @Override
        public Item poll() {
            if (!isEmpty()) {
                expectNotFarAhead(sent + 1L);
                return next();
            }
            tryEnd();
            if (work.fails(item)) {
                throw InjectedFailure.ofItem(item);
            }
            return null;
        }

        @Override
        public int size() {
            return length - sent;
        }

        @Override
        public boolean isEmpty() {
            return size() == 0;
        }

        @Override
        public void clear() {}
    }
}
