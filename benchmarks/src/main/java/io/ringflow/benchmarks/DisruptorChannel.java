package io.ringflow.benchmarks;

import com.lmax.disruptor.BusySpinWaitStrategy;
import com.lmax.disruptor.InsufficientCapacityException;
import com.lmax.disruptor.MultiProducerSequencer;
import com.lmax.disruptor.Sequence;
import com.lmax.disruptor.Sequencer;
import com.lmax.disruptor.SingleProducerSequencer;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A Disruptor sequencer over preallocated events, read as its event poller does. Version 4 has no competing consumers,
 * so in the multi mode they take turns under a try-lock.
 */
final class DisruptorChannel implements Channel {
    private final Event[] events = Stream.generate(Event::new).limit(CAPACITY).toArray(Event[]::new);
    private final Sequence consumed = new Sequence();
    private final Sequencer sequencer;
    private final @Nullable ReentrantLock consumers;

    private static final class Event {
        private Object item = this;
    }

    DisruptorChannel(boolean multi) {
        sequencer = multi
                ? new MultiProducerSequencer(CAPACITY, new BusySpinWaitStrategy())
                : new SingleProducerSequencer(CAPACITY, new BusySpinWaitStrategy());
        sequencer.addGatingSequences(consumed);
        consumers = multi ? new ReentrantLock() : null;
    }

    @Override
    public boolean offer(Object item) {
        try {
            long sequence = sequencer.tryNext();
            eventAt(sequence).item = item;
            sequencer.publish(sequence);
            return true;
        } catch (InsufficientCapacityException full) {
            return false;
        }
    }

    @Override
    public int offer(Batch batch) {
        try {
            long last = sequencer.tryNext(Batch.SIZE);
            long first = last - Batch.SIZE + 1;
            for (int index = 0; index < Batch.SIZE; index++) {
                eventAt(first + index).item = batch.items[index];
            }
            sequencer.publish(first, last);
            return Batch.SIZE;
        } catch (InsufficientCapacityException full) {
            return 0;
        }
    }

    @Override
    public @Nullable Object poll() {
        if (!takeTurn()) {
            return null;
        }
        long next = consumed.get() + 1;
        Object item = null;
        if (sequencer.isAvailable(next)) {
            item = eventAt(next).item;
            consumed.set(next);
        }
        endTurn();
        return item;
    }

    @Override
    public int poll(Batch batch) {
        if (!takeTurn()) {
            return 0;
        }
        long next = consumed.get() + 1;
        long last = sequencer.getHighestPublishedSequence(next, Math.min(sequencer.getCursor(), next + Batch.SIZE - 1));
        int count = (int) (last - next + 1);
        for (int index = 0; index < count; index++) {
            batch.items[index] = eventAt(next + index).item;
        }
        if (count > 0) {
            consumed.set(last);
        }
        endTurn();
        return count;
    }

    private boolean takeTurn() {
        return consumers == null || consumers.tryLock();
    }

    private void endTurn() {
        if (consumers != null) {
            consumers.unlock();
        }
    }

    private Event eventAt(long sequence) {
        return events[(int) sequence & (CAPACITY - 1)];
    }
}
