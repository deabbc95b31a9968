package io.ringflow.leak;

import io.ringflow.reactor.RingFlux;
import io.ringflow.stream.RingSink;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.reactivestreams.Publisher;

/** A sink, and up to three threads that push into it, each in its own manner. */
final class Producers implements Inlet {
    private enum Manner {
        WHEN_WRITABLE,
        BURSTS,
        RETRY,
        PUT
    }

    private final Scene scene;
    private final RingSink<Item> sink;
    private final List<Producer> producers = new ArrayList<>();
    private final AtomicInteger working;
    private final int failAt;

    /** Whether the first producer to finish completes the sink, in a race with the others' offers. */
    private final boolean completesEarly;

    Producers(Scene scene) {
        this.scene = scene;
        sink = build(scene);
        failAt = scene.positionOf(Fault.SOURCE_ERROR);
        completesEarly = scene.random.nextBoolean();
        working = new AtomicInteger(scene.plan.resequences() ? 1 : scene.random.nextInt(1, 4));
        // Behind a subscriber that has stopped requesting, the other manners would never come to rest.
        int manners = scene.plan.has(Fault.STARVATION) ? 2 : Manner.values().length;
        for (int index = 0; index < working.get(); index++) {
            producers.add(new Producer(index, Manner.values()[scene.random.nextInt(manners)]));
        }
    }

    private static RingSink<Item> build(Scene scene) {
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
        return scene.listed(new Referee(scene, "sink subscription on " + venue, outlet))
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

        /** The items in hand are those from {@code from} up to {@code end}. */
        private final Item[] hand;

        private int from;
        private int end;
        private int position;

        Producer(int position, Manner manner) {
            this.position = position;
            this.manner = manner;
            hand = new Item[manner == Manner.BURSTS ? scene.bound() + 1 : 1];
        }

        @Override
        @SuppressWarnings("ThreadPriorityCheck") // Yields so that the subscriber gets a core.
        public void run() {
            while ((from < end || pickUp()) && !Thread.currentThread().isInterrupted()) {
                int stored = push();
                from += stored;
                if (stored > 0) {
                    continue;
                }
                if (sink.isClosed()) {
                    break;
                }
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
            for (; end < hand.length && position < Math.min(failAt, scene.ledger.length()); position += producers()) {
                hand[end++] = scene.ledger.issue(position);
            }
            return end > 0;
        }

        private int push() {
            return switch (manner) {
                case BURSTS -> sink.offerBurst(hand, from, end - from);
                case PUT -> put() ? 1 : 0;
                case WHEN_WRITABLE, RETRY -> sink.offer(hand[from]).accepted() ? 1 : 0;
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
