package io.ringflow.ring;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.testing.Threads;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/** Many threads passing numbered items through one ring, by a seeded mix of all its calls. */
final class Traffic {
    private static final int ITEMS = 24_000;
    private static final int THREADS_PER_SHARED_SIDE = 8;
    private static final int MAX_BATCH = 12;

    /** Mutable, so that it arrives whole only if the ring publishes it safely. */
    private static final class Item {
        int producer = -1;
        int index = -1;
        boolean continuesBatch;
    }

    private final Ring<Item> ring;
    private final int producers;
    private final int consumers;
    private final AtomicIntegerArray timesSeen = new AtomicIntegerArray(ITEMS);
    private final AtomicInteger producing;

    Traffic(Modes modes, UnaryOperator<Ring.Builder> settings, int capacity) {
        ring = settings.apply(modes.builder(capacity))
                .startingAt(Long.MAX_VALUE - ITEMS / 2)
                .build();
        producers = threadsFor(modes.producers());
        consumers = threadsFor(modes.consumers());
        producing = new AtomicInteger(producers);
    }

    private static int threadsFor(Sync sync) {
        return sync == Sync.SINGLE ? 1 : THREADS_PER_SHARED_SIDE;
    }

    Ring<?> ring() {
        return ring;
    }

    int items() {
        return ITEMS;
    }

    /** Checks that each item arrives once and in its producer's order. Producers run the hook before each call. */
    void run(Runnable beforeEnqueue) {
        List<Runnable> tasks = new ArrayList<>();
        IntStream.range(0, producers).forEach(producer -> tasks.add(() -> produce(producer, beforeEnqueue)));
        IntStream.range(0, consumers).forEach(consumer -> tasks.add(() -> consume(consumer)));
        Threads.race(tasks);
        assertThat(IntStream.range(0, ITEMS).filter(item -> timesSeen.get(item) != 1))
                .as("items not seen exactly once")
                .isEmpty();
    }

    private void produce(int producer, Runnable beforeEnqueue) {
        SplittableRandom random = new SplittableRandom(producer);
        int share = ITEMS / producers;
        for (int sent = 0; sent < share; ) {
            beforeEnqueue.run();
            int stored = enqueue(random, batch(producer, sent, Math.min(share - sent, random.nextInt(MAX_BATCH) + 1)));
            sent += stored;
            if (stored == 0) {
                Threads.giveWay();
            }
        }
        producing.decrementAndGet();
    }

    private static Item[] batch(int producer, int first, int count) {
        Item[] batch = new Item[count];
        for (int offset = 0; offset < count; offset++) {
            batch[offset] = new Item();
            batch[offset].producer = producer;
            batch[offset].index = first + offset;
            batch[offset].continuesBatch = offset > 0;
        }
        return batch;
    }

    private int enqueue(SplittableRandom random, Item[] batch) {
        return switch (random.nextInt(4)) {
            case 0 -> ring.enqueue(batch[0]).accepted() ? 1 : 0;
            case 1 -> ring.asQueue().offer(batch[0]) ? 1 : 0;
            case 2 -> ring.enqueueBulk(batch, 0, batch.length).accepted() ? batch.length : 0;
            default -> ring.enqueueBurst(batch, 0, batch.length);
        };
    }

    private void consume(int consumer) {
        SplittableRandom random = new SplittableRandom(-1 - consumer);
        int[] nextIndex = new int[producers];
        Item[] out = new Item[MAX_BATCH];
        Item previous = null;
        while (producing.get() > 0 || !ring.isEmpty()) {
            int count = dequeue(random, out);
            for (int offset = 0; offset < count; offset++) {
                // Another consumer may have taken what lay between two calls.
                check(out[offset], offset > 0 || consumers == 1 ? previous : null, nextIndex);
                previous = out[offset];
            }
            assertThat(ring.size()).isBetween(0, ring.capacity());
            if (count == 0) {
                Threads.giveWay();
            }
        }
    }

    private int dequeue(SplittableRandom random, Item[] out) {
        int wanted = random.nextInt(MAX_BATCH) + 1;
        return switch (random.nextInt(4)) {
            case 0 -> keep(ring.dequeue(), out);
            case 1 -> keep(ring.asQueue().poll(), out);
            case 2 -> ring.dequeueBulk(out, 0, wanted) ? wanted : 0;
            default -> ring.dequeueBurst(out, 0, wanted);
        };
    }

    private static int keep(Item item, Item[] out) {
        out[0] = item;
        return item == null ? 0 : 1;
    }

    private void check(Item item, Item neighbour, int[] nextIndex) {
        assertThat(item.index).as("a producer's order").isGreaterThanOrEqualTo(nextIndex[item.producer]);
        nextIndex[item.producer] = item.index + 1;
        timesSeen.incrementAndGet(numberOf(item));
        if (item.continuesBatch && neighbour != null) {
            assertThat(numberOf(item)).as("a batch's next item").isEqualTo(numberOf(neighbour) + 1);
        }
    }

    private int numberOf(Item item) {
        return item.producer * (ITEMS / producers) + item.index;
    }
}
