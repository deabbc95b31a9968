package io.ringflow.ipc.internal;

import java.nio.ByteBuffer;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The holder of the reader's seat. It moves a lane's head only past a message that is finished, so its death loses
 * none.
 *
 * <p>What a deleted file still holds comes ahead of its error. So a call fails only if it knew of the deletion before it
 * found every lane empty, since a message may arrive in a lane that it has passed.
 */
public final class RingReader extends Endpoint {
    /** With less than this to read, the reader is treading on a writer's heels. */
    private static final int MIN_DISTANCE_BYTES = 4096;

    // Owned by the seat's user.
    private final LaneReader[] readers;

    /** The lane whose turn it is in {@link #read}. */
    private int turn;

    /** The turns in {@link #take}. */
    private final LaneRotation rotation;

    /** The lane of a message that {@link #take} returned, until that is finished. */
    private @Nullable LaneReader taken;

    public RingReader(Memory memory, Wakeups wakeups, EndpointLock lock) {
        super("reader", memory, wakeups, lock);
        readers = Stream.of(memory.lanes).map(LaneReader::new).toArray(LaneReader[]::new);
        rotation = new LaneRotation(readers.length, lane -> readers[lane].hasMessage());
    }

    /** Gives each lane one turn, in which its tail is read at most once. So none starves another. */
    public int read(Consumer<ByteBuffer> handler, int max) {
        enter();
        try {
            boolean hadFileFault = lock.hasFileFault();
            int count = 0;
            for (int visits = 0; visits < readers.length && count < max; visits++) {
                count += readLane(readers[turn], handler, max - count);
                turn = turn + 1 < readers.length ? turn + 1 : 0;
            }
            if (count == 0 && max > 0 && hadFileFault) {
                lock.checkFile();
            }
            return count;
        } finally {
            leave();
            for (LaneReader reader : readers) {
                wakeWriterIfDue(reader.lane);
            }
            releaseIfClosed();
        }
    }

    private int readLane(LaneReader reader, Consumer<ByteBuffer> handler, int max) {
        reader.checkOwned();
        int count = 0;
        for (boolean tailWasRead = false; count < max && !isClosed(); count++) {
            if (reader.available == 0) {
                if (tailWasRead || !reader.readTail()) {
                    break;
                }
                tailWasRead = true;
            }
            int length = reader.nextLength();
            handler.accept(views().toRead(reader.lane.records, reader.payloadIndex(), length));
            reader.finish();
        }
        return count;
    }

    private void wakeWriterIfDue(Lane lane) {
        long wanted = lane.wanted.get();
        if (wanted != 0 && lane.level() < wanted && lane.wanted.tryClear(wanted)) {
            wakeups.wake(lane.seat);
        }
    }

    public int read(Consumer<ByteBuffer> handler, int max, long nanos) throws InterruptedException {
        throwIfInterrupted();
        int count = read(handler, max);
        if (count == 0 && max > 0 && nanos > 0) {
            count = readAfterWait(handler, max, nanos);
        }
        idleSpin.earn(count);
        return count;
    }

    private int readAfterWait(Consumer<ByteBuffer> handler, int max, long nanos) throws InterruptedException {
        long start = System.nanoTime();
        int count = 0;
        for (long left = nanos; count == 0 && left > 0; left = nanos - (System.nanoTime() - start)) {
            spinOrSleep(left);
            count = read(handler, max);
        }
        return count;
    }

    /** Finishes the message that it last returned. Then, if asked for another, returns a copy of that, or null. */
    byte @Nullable [] take(boolean another) {
        enter();
        LaneReader finishing = taken;
        try {
            if (finishing != null) {
                taken = null;
                finishing.finish();
            }
            return another ? copyNext() : null;
        } finally {
            leave();
            if (finishing != null) {
                wakeWriterIfDue(finishing.lane);
            }
            releaseIfClosed();
        }
    }

    private byte @Nullable [] copyNext() {
        boolean hadFileFault = lock.hasFileFault();
        int lane = rotation.nextLane();
        if (lane == LaneRotation.NONE) {
            if (hadFileFault) {
                lock.checkFile();
            }
            return null;
        }
        LaneReader reader = readers[lane];
        byte[] message = new byte[reader.nextLength()];
        reader.lane.records.get(reader.payloadIndex(), message);
        taken = reader;
        return message;
    }

    /** Has {@link #take} give every lane its turn, also those that were empty a moment ago. */
    void includeAllLanes() {
        rotation.includeAll();
    }

    /** Returns whether a wait is over. Any thread may ask. */
    @Override
    public boolean getAsBoolean() {
        return isUnusable() || memory.hasMessage(rotation.last());
    }

    @Override
    void sleep(long nanos) {
        sleep(memory.readerSleeps, 1, nanos);
    }

    /** The reader's place in one lane. */
    private final class LaneReader {
        private final Lane lane;

        /** The next record. */
        private long position;

        /** The file's head, as this reader left it: at that record, or at the padding before it. */
        private long head;

        /** How many bytes are known to be published from there. */
        private int available;

        private int length;

        LaneReader(Lane lane) {
            this.lane = lane;
            head = lane.head.get();
            position = head;
        }

        /**
         * Begins each turn, and follows each handler. An empty lane is checked too, since those who wait compare its
         * tail with the file's head, and would never agree that it is empty.
         */
        void checkOwned() {
            checkOwns(lane, lane.head, head);
        }

        boolean hasMessage() {
            checkOwned();
            return available > 0 || readTail();
        }

        /** Returns whether there is a message. Right behind a busy writer, it falls back first. */
        boolean readTail() {
            available = lane.checkedLevel(position, lane.tail.get());
            if (available > 0 && available < Math.min(MIN_DISTANCE_BYTES, lane.span / 4) && backoff.tryBackOff()) {
                int before = available;
                available = lane.checkedLevel(position, lane.tail.get());
                backoff.backedOff(available > before);
            }
            return available > 0;
        }

        int nextLength() {
            while ((length = lane.lengthAt(position, available)) == Lane.PADDING) {
                skip(lane.restAfter(position));
            }
            return length;
        }

        int payloadIndex() {
            return lane.indexOf(position) + Lane.RECORD_HEADER;
        }

        /** The look for a sleeper has no fence here, and is only so that a long read does not keep one waiting. */
        void finish() {
            checkOwned();
            skip(Lane.sizeOf(length));
            head = position;
            lane.head.setRelease(head);
            wakeWriterIfDue(lane);
        }

        private void skip(int bytes) {
            position = lane.advance(position, bytes);
            available -= bytes;
        }
    }
}
