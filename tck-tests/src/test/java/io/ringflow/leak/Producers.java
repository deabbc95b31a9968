package io.ringflow.leak;

import io.ringflow.reactor.RingFlux;
import io.ringflow.stream.OfferResult;
import io.ringflow.stream.RingSink;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.SynchronousSink;

/** A sink, and up to three threads that push into it, each in its own manner. */
final class Producers implements Inlet {
    private enum Manner {
        WHEN_WRITABLE,
        BURSTS,
        PUT_ASYNC,
        INTO,
        RETRY,
        PUT;

        /** Behind a subscriber that has stopped requesting, such a producer would never come to rest. */
        boolean keepsItsThread() {
            return this == RETRY || this == PUT;
        }
    }

    /** One async put in this many races a cancel. */
    private static final int CANCEL_PERIOD = 3;

    private final Scene scene;
    private final RingSink<Item> sink;
    private final List<Producer> producers = new ArrayList<>();
    private final AtomicInteger working;
    private final int failAt;
    private final boolean mayBeFull;
    private final Consumer<Item> beforeOffer;

    /** Whether the first producer to finish completes the sink, in a race with the others' offers. */
    private final boolean completesEarly;

    Producers(Scene scene) {
        this(scene, queue(scene), true, item -> {});
    }

    Producers(Scene scene, RingSink<Item> sink, boolean mayBeFull, Consumer<Item> beforeOffer) {
        this.scene = scene;
        this.sink = sink;
        this.mayBeFull = mayBeFull;
        this.beforeOffer = beforeOffer;
        failAt = scene.positionOf(Fault.SOURCE_ERROR);
        completesEarly = scene.random.nextBoolean();
        working = new AtomicInteger(scene.plan.resequences() ? 1 : scene.random.nextInt(1, 4));
        List<Manner> manners = Stream.of(Manner.values())
                .filter(manner -> !(manner.keepsItsThread() && mayBeFull && scene.plan.has(Fault.STARVATION)))
                .toList();
        for (int index = 0; index < working.get(); index++) {
            producers.add(new Producer(index, manners.get(scene.random.nextInt(manners.size()))));
        }
    }

    private static RingSink<Item> queue(Scene scene) {
        int capacity = scene.bound();
        RingSink.Builder builder =
                RingSink.builder(capacity).watermarks(scene.marks(scene.random.nextInt(capacity) + 1));
        if (scene.plan.entry().isShared()) {
            builder.shared();
        }
        if (scene.plan.entry().isPlain() || scene.random.nextBoolean()) {
            builder.onDiscard(scene.ledger::discard);
        }
        return builder.build();
    }

    @Override
    public Publisher<Item> outlet(Venue venue) {
        Plan.Entry entry = scene.plan.entry();
        Publisher<Item> outlet = entry.isPlain()
                ? sink
                : entry.hasScheduler() ? RingFlux.from(sink, venue.scheduler()) : RingFlux.from(sink);
        Tenant tenant = scene.tenant("the sink's subscriber", !entry.isPlain());
        return scene.listed(new Referee(scene, "sink subscription on " + venue, tenant, outlet))
                .items();
    }

    @Override
    public void start() {
        producers.forEach(scene.helpers::execute);
    }

    @Override
    public int producers() {
        return producers.size();
    }

    @Override
    public boolean hasFallenSilent() {
        return working.get() == 0 && !sink.isClosed();
    }

    @Override
    public boolean isClosed() {
        return sink.isClosed();
    }

    @Override
    public String toString() {
        return sink + ", " + working + " still working of " + producers
                + (failAt == Plan.NEVER ? "" : ", failing at " + failAt);
    }

    private final class Producer implements Runnable {
        private final Manner manner;
        private final Tenant tenant;

        /** The items in hand are those from {@code from} up to {@code end}. */
        private final Item[] hand;

        private int from;
        private int end;
        private int position;
        private int asyncPuts;

        Producer(int position, Manner manner) {
            this.position = position;
            this.manner = manner;
            tenant = scene.tenant("producer " + position, manner == Manner.INTO);
            hand = new Item[manner == Manner.BURSTS ? scene.bound() + 1 : 1];
        }

        @Override
        public void run() {
            switch (manner) {
                case PUT_ASYNC -> putAllAsync();
                case INTO -> feed();
                default -> pushAll();
            }
        }

        /** A cancelled put is made again, so an item that was stored all the same comes out twice. */
        private void putAllAsync() {
            while ((from < end || pickUp()) && !sink.isClosed()) {
                CompletableFuture<OfferResult> put = sink.putAsync(hand[from]).toCompletableFuture();
                if (!put.isDone()) {
                    await(put);
                    return;
                }
                note(put);
            }
            finish();
        }

        private void await(CompletableFuture<OfferResult> put) {
            noteFull();
            if (++asyncPuts % CANCEL_PERIOD == 0) {
                scene.helpers.execute(() -> put.cancel(false));
            }
            var unused = put.whenComplete((result, cancellation) -> {
                note(put);
                scene.helpers.execute(this);
            });
        }

        private void note(CompletableFuture<OfferResult> put) {
            if (put.isCancelled()) {
                return;
            }
            if (put.join().accepted()) {
                from++;
            } else if (!sink.isClosed()) {
                scene.ledger.report("An async put to an open sink ended with " + put.join());
            }
        }

        private void noteFull() {
            if (!mayBeFull) {
                scene.ledger.report(manner + " found no room in a sink that is never full");
            }
        }

        private void feed() {
            RingFlux.into(sink, tenant.watch("source", Flux.generate(this::generate)))
                    .doOnDiscard(Item.class, this::takeBack)
                    .subscribe(
                            null,
                            error -> scene.ledger.report("into failed: " + Dumps.trace(error)),
                            this::finish,
                            tenant.context());
        }

        private void generate(SynchronousSink<Item> source) {
            tenant.expectAt("source");
            if (hasNext()) {
                source.next(issueNext());
            } else {
                source.complete();
            }
        }

        private void takeBack(Item item) {
            tenant.expectAt("discard hook");
            scene.ledger.settle(item, Item.Fate.REFUSED);
            if (!sink.isClosed()) {
                scene.ledger.report("into discarded " + item + ", though the sink is open");
            }
        }

        @SuppressWarnings("ThreadPriorityCheck") // Yields so that the subscriber gets a core.
        private void pushAll() {
            while ((from < end || pickUp()) && !Thread.currentThread().isInterrupted()) {
                int stored = push();
                from += stored;
                if (stored > 0) {
                    continue;
                }
                if (sink.isClosed()) {
                    break;
                }
                noteFull();
                if (manner != Manner.RETRY) {
                    sink.whenWritable().thenRun(() -> scene.helpers.execute(this));
                    return;
                }
                Thread.yield();
            }
            finish();
        }

        private boolean pickUp() {
            from = end = 0;
            while (end < hand.length && hasNext()) {
                hand[end++] = issueNext();
            }
            return end > 0;
        }

        private boolean hasNext() {
            return position < Math.min(failAt, scene.ledger.length());
        }

        private Item issueNext() {
            Item item = scene.ledger.issue(position);
            position += producers();
            beforeOffer.accept(item);
            return item;
        }

        private int push() {
            return switch (manner) {
                case BURSTS -> sink.offerBurst(hand, from, end - from);
                case PUT -> put() ? 1 : 0;
                default -> sink.offer(hand[from]).accepted() ? 1 : 0;
            };
        }

        private boolean put() {
            try {
                return sink.put(hand[from]).accepted();
            } catch (InterruptedException interrupt) {
                throw new AssertionError("Only the end of the run interrupts a producer", interrupt);
            }
        }

        private void finish() {
            tenant.expectAt("onComplete");
            while (from < end) {
                scene.ledger.settle(hand[from++], Item.Fate.REFUSED);
            }
            boolean last = working.decrementAndGet() == 0;
            if (failAt != Plan.NEVER) {
                sink.error(InjectedFailure.ofSource());
            } else if ((last || completesEarly) && !scene.plan.has(Fault.SILENCE)) {
                sink.complete();
            }
        }

        @Override
        public String toString() {
            return manner + " at " + position;
        }
    }
}
