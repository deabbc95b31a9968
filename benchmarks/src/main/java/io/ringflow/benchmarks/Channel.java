package io.ringflow.benchmarks;

import io.ringflow.ring.Ring;
import io.ringflow.ring.Sync;
import java.util.Queue;
import java.util.concurrent.ArrayBlockingQueue;
import org.agrona.concurrent.ManyToManyConcurrentArrayQueue;
import org.agrona.concurrent.OneToOneConcurrentArrayQueue;
import org.agrona.concurrent.QueuedPipe;
import org.jctools.queues.MessagePassingQueue;
import org.jctools.queues.MpmcArrayQueue;
import org.jctools.queues.SpscArrayQueue;
import org.jspecify.annotations.Nullable;

/** A queue of 1,024 items, driven through the fastest calls that it has. None of them waits. */
interface Channel {
    int CAPACITY = 1024;

    boolean offer(Object item);

    @Nullable
    Object poll();

    /** Returns how many of the batch's items were stored. */
    int offer(Batch batch);

    /** Returns how many items were taken into the batch. */
    int poll(Batch batch);

    static Channel named(String name) {
        return switch (name) {
            case "ring.SINGLE", "ring.MULTI", "ring.MULTI_SPIN" -> {
                Sync sync = Sync.valueOf(name.substring("ring.".length()));
                yield new OfRing(
                        Ring.builder(CAPACITY).producers(sync).consumers(sync).build());
            }
            case "jctools.spsc" -> new OfJcTools(new SpscArrayQueue<>(CAPACITY));
            case "jctools.mpmc" -> new OfJcTools(new MpmcArrayQueue<>(CAPACITY));
            case "agrona.spsc" -> new OfAgrona(new OneToOneConcurrentArrayQueue<>(CAPACITY));
            case "agrona.mpmc" -> new OfAgrona(new ManyToManyConcurrentArrayQueue<>(CAPACITY));
            case "disruptor.single" -> new DisruptorChannel(false);
            case "disruptor.multi" -> new DisruptorChannel(true);
            case "arrayBlockingQueue" -> new OfJdk(new ArrayBlockingQueue<>(CAPACITY));
            default -> throw new IllegalArgumentException("No queue is called " + name);
        };
    }

    private static int offerEach(Queue<Object> queue, Batch batch) {
        int count = 0;
        while (count < Batch.SIZE && queue.offer(batch.items[count])) {
            count++;
        }
        return count;
    }

    record OfRing(Ring<Object> ring) implements Channel {
        @Override
        public boolean offer(Object item) {
            return ring.enqueue(item).accepted();
        }

        @Override
        public @Nullable Object poll() {
            return ring.dequeue();
        }

        @Override
        public int offer(Batch batch) {
            return ring.enqueueBurst(batch.items, 0, Batch.SIZE);
        }

        @Override
        public int poll(Batch batch) {
            return ring.dequeueBurst(batch.items, 0, Batch.SIZE);
        }
    }

    record OfJcTools(MessagePassingQueue<Object> queue) implements Channel {
        @Override
        public boolean offer(Object item) {
            return queue.relaxedOffer(item);
        }

        @Override
        public @Nullable Object poll() {
            return queue.relaxedPoll();
        }

        @Override
        public int offer(Batch batch) {
            return queue.fill(batch.rewind(), Batch.SIZE);
        }

        @Override
        public int poll(Batch batch) {
            return queue.drain(batch.rewind(), Batch.SIZE);
        }
    }

    record OfAgrona(QueuedPipe<Object> queue) implements Channel {
        @Override
        public boolean offer(Object item) {
            return queue.offer(item);
        }

        @Override
        public @Nullable Object poll() {
            return queue.poll();
        }

        @Override
        public int offer(Batch batch) {
            return offerEach(queue, batch);
        }

        @Override
        public int poll(Batch batch) {
            return queue.drain(batch.rewind(), Batch.SIZE);
        }
    }

    record OfJdk(ArrayBlockingQueue<Object> queue) implements Channel {
        @Override
        public boolean offer(Object item) {
            return queue.offer(item);
        }

        @Override
        public @Nullable Object poll() {
            return queue.poll();
        }

        @Override
        public int offer(Batch batch) {
            return offerEach(queue, batch);
        }

        @Override
        public int poll(Batch batch) {
            batch.list.clear();
            return queue.drainTo(batch.list, Batch.SIZE);
        }
    }
}
