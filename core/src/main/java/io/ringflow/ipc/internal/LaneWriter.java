package io.ringflow.ipc.internal;

import io.ringflow.ring.EnqueueResult;
import java.nio.ByteBuffer;
import java.util.function.Consumer;

/** The producer of one lane. Until it stores the tail it changes only free space, so it may die at any point. */
public final class LaneWriter extends Endpoint {
    private final Lane lane;
    private final WritersHighWater.LaneHighWater highWater;

    // Owned by the calling thread, as level is.
    private long tail;

    /** The bytes in use, by the head that was last read. The head only advances, so this is an upper bound. */
    private int level;

    // A wait ends at resumeLevel, and the reader is asked to wake us at wakeLevel. The calling thread writes both, and
    // the thread that sleeps reads them.
    private volatile int resumeLevel;
    private volatile int wakeLevel;

    public LaneWriter(Memory memory, int number, WritersHighWater writers, Wakeups wakeups, EndpointLock lock) {
        super("writer", memory, wakeups, lock);
        lane = memory.lanes[number];
        tail = lane.tail.get();
        lane.checkRecords(tail);
        readHead();
        highWater = writers.forLane(lane, this::isUnusable);
    }

    public EnqueueResult offer(byte[] message) {
        reviewWater();
        return resultOf(store(message));
    }

    /** The part of an offer that runs no user code. Call {@link #reviewWater} before, and {@link #resultOf} after. */
    boolean store(byte[] message) {
        return store(message.length, message, (writer, index, length, bytes) -> writer.lane.records.put(index, bytes));
    }

    public EnqueueResult offer(ByteBuffer message) {
        return offer(
                message.remaining(),
                message,
                (writer, index, length, bytes) -> writer.lane.records.put(index, bytes, bytes.position(), length));
    }

    public EnqueueResult offer(int length, Consumer<ByteBuffer> filler) {
        return offer(length, filler, LaneWriter::fill);
    }

    /** The filler may take any time, so check that the lane is still ours before its bytes are copied there. */
    private void fill(int index, int length, Consumer<ByteBuffer> filler) {
        filler.accept(views().toFill(lane.records, index, length));
        checkOwns(lane, lane.tail, tail);
        views().filled(lane.records, index, length);
    }

    /** It is given all that it needs as arguments, so that its lambdas capture nothing and no offer allocates. */
    private interface Copier<S> {
        void copy(LaneWriter writer, int index, int length, S source);
    }

    private <S> EnqueueResult offer(int length, S source, Copier<S> copier) {
        reviewWater();
        return resultOf(store(length, source, copier));
    }

    /** Leaves high water if the level is down to the low mark. After a store, it may be above that mark again. */
    void reviewWater() {
        if (highWater.isHigh()) {
            highWater.settle();
        }
    }

    private <S> boolean store(int length, S source, Copier<S> copier) {
        checkLength(length);
        boolean stored = false;
        enter();
        try {
            stored = tryStore(length, source, copier);
        } finally {
            leave();
            // Follows W1, in leave(). Of several writers, only the one that clears the word wakes the reader.
            if (stored && memory.readerSleeps.get() != 0 && memory.readerSleeps.tryClear(1)) {
                wakeups.wake(0);
            }
            releaseIfClosed();
        }
        return stored;
    }

    EnqueueResult resultOf(boolean stored) {
        if (level >= highWater.high) {
            highWater.settle();
        }
        return !stored ? EnqueueResult.FULL : highWater.isHigh() ? EnqueueResult.HIGH_WATER : EnqueueResult.OK;
    }

    void checkLength(int length) {
        if (length < 0 || length > lane.maxLength) {
            throw new IllegalArgumentException("A message of " + length + " bytes does not fit " + memory.name
                    + ": the length must be from 0 to " + lane.maxLength + ", a quarter of a lane");
        }
    }

    private <S> boolean tryStore(int length, S source, Copier<S> copier) {
        lock.checkFile();
        checkOwns(lane, lane.tail, tail);
        int size = Lane.sizeOf(length);
        int padding = paddingBefore(size);
        if (!hasRoomFor(padding + size)) {
            return false;
        }
        long start = lane.advance(tail, padding);
        copier.copy(this, lane.indexOf(start) + Lane.RECORD_HEADER, length, source);
        lane.writeHeader(start, length);
        if (padding > 0) {
            lane.writeHeader(tail, Lane.PADDING);
        }
        // If we stalled since checkOwns and lost the seat, the store below would move the new writer's tail back.
        checkUnmoved(lane, lane.tail, tail);
        tail = lane.advance(start, size);
        level += padding + size;
        // R1, pairs with A1: publishes the record and its padding.
        lane.tail.setRelease(tail);
        return true;
    }

    /** Reads the reader's cache line only if {@code level} says full or high water. If full, it may back off once. */
    private boolean hasRoomFor(int bytes) {
        if (level + bytes > lane.span || (level + bytes >= highWater.high && !highWater.isHigh())) {
            readHead();
        }
        if (level + bytes > lane.span && backoff.tryBackOff()) {
            int before = level;
            readHead();
            backoff.backedOff(level < before);
        }
        return level + bytes <= lane.span;
    }

    /** A record never wraps, so that it is one run of bytes. */
    private int paddingBefore(int size) {
        int rest = lane.restAfter(tail);
        return size > rest ? rest : 0;
    }

    private void readHead() {
        // A2, pairs with R2: the reader has finished with the bytes before this head.
        level = lane.checkedLevel(lane.head.get(), tail);
    }

    public boolean put(byte[] message, long nanos) throws InterruptedException {
        throwIfInterrupted();
        boolean stored = offer(message).accepted() || putAfterWait(message, nanos);
        idleSpin.earn(stored ? 1 : 0);
        return stored;
    }

    /** Each wait is followed by an offer, so room that came while this thread was not running still counts. */
    private boolean putAfterWait(byte[] message, long nanos) throws InterruptedException {
        long start = System.nanoTime();
        for (long left = nanos; left > 0; left = nanos - (System.nanoTime() - start)) {
            awaitRoomFor(message.length);
            spinOrSleep(left);
            if (offer(message).accepted()) {
                return true;
            }
        }
        return false;
    }

    /**
     * Throws if the lane holds messages in a file that no new reader can open. The stat comes before the lane is read:
     * in the other order, a reader that emptied the lane and then deleted the file would cause a false error.
     */
    void checkReachable() {
        lock.statAndCheckMapping();
        if (!lane.isEmpty()) {
            lock.checkFile();
        }
    }

    /** Makes the next wait end when this message fits. To save wake-ups, it asks for none above half full. */
    void awaitRoomFor(int length) {
        int size = Lane.sizeOf(length);
        resumeLevel = lane.span - size - paddingBefore(size);
        wakeLevel = Math.min(resumeLevel, lane.span / 2);
    }

    void awaitLowWater() {
        resumeLevel = highWater.low;
        wakeLevel = highWater.low;
    }

    /** Returns whether the wait is over, or an offer would throw. Any thread may ask. */
    @Override
    public boolean getAsBoolean() {
        return isUnusable() || lane.level() <= resumeLevel || !lane.hasLegalCursors();
    }

    @Override
    void sleep(long nanos) {
        sleep(lane.wanted, wakeLevel + 1L, nanos);
    }

    @Override
    public void close() {
        vacate();
        highWater.settle();
    }
}
