package io.ringflow.ipc.internal;

import io.ringflow.ring.EnqueueResult;
import java.nio.ByteBuffer;
import java.util.function.Consumer;

/**
 * The holder of a lane. All that it changes before it stores the tail lies in free space, so its death leaves nothing
 * half done.
 */
public final class LaneWriter extends Endpoint {
    private final Lane lane;
    private final WritersHighWater.LaneHighWater highWater;

    // Owned by the seat's user.
    private long tail;

    /** The lane's level, by the head that was last read. It can only be too high. */
    private int level;

    // The levels that end a wait, and at which the reader is to ring. Written by the seat's user.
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

    /** An offer without its watermarks, and so without any user code. */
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

    /** The filler may take any time, so the lane is checked again before its bytes are copied there. */
    private void fill(int index, int length, Consumer<ByteBuffer> filler) {
        filler.accept(views().toFill(lane.records, index, length));
        checkOwns(lane, lane.tail, tail);
        views().filled(lane.records, index, length);
    }

    /** It captures nothing, so that no offer allocates. */
    private interface Copier<S> {
        void copy(LaneWriter writer, int index, int length, S source);
    }

    private <S> EnqueueResult offer(int length, S source, Copier<S> copier) {
        reviewWater();
        return resultOf(store(length, source, copier));
    }

    /** It precedes the store, which may take the level back above the low mark. */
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
        // A thread that was held up since the first check must not put a successor's tail back.
        checkUnmoved(lane, lane.tail, tail);
        tail = lane.advance(start, size);
        level += padding + size;
        lane.tail.setRelease(tail);
        return true;
    }

    /** Reads the head only at a limit. Right behind a busy reader, it falls back before it gives up. */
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
     * Throws if messages are left in a file that no new reader can open. The lane is read last, since a reader may empty
     * it and then delete the file.
     */
    void checkReachable() {
        lock.statAndCheckMapping();
        if (!lane.isEmpty()) {
            lock.checkFile();
        }
    }

    /** Sets what the next wait is for. The reader has enough to go on with, so it is asked to ring only at half. */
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
