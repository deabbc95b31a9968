package io.ringflow.ipc.internal;

import java.nio.ByteBuffer;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The consumer of all lanes. It moves a head past a message only once that is handled, so its death loses none.
 *
 * <p>The messages in a deleted file are delivered before the error. A call throws it only if the fault was known before
 * the call found every lane empty, since a message may arrive in a lane that the call has already passed.
 */
public final class RingReader extends Endpoint {
    /** With fewer bytes than this to read, the reader is so close behind the writer that it backs off. */
    private static final int MIN_DISTANCE_BYTES = 4096;

    // All of these are owned by the calling thread.
    private final LaneReader[] readers;

    /** The lane whose turn it is in {@link #read}. */
    private int turn;

    /** Chooses the lane in {@link #take}. */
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
            // Follows W1, in leave().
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
            // Follows W1, in leave().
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

    /** Makes {@link #take} poll every lane again, including those that it lately found empty. */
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

    /** The reader's state for one lane. */
    private final class LaneReader {
        private final Lane lane;

        /** The cursor of the next record. */
        private long position;

        /** The head as this reader last stored it: {@code position}, or the padding just before it. */
        private long head;

        /** How many bytes are known to be published from {@code position}. */
        private int available;

        private int length;

        LaneReader(Lane lane) {
            this.lane = lane;
            head = lane.head.get();
            position = head;
        }

        /**
         * Runs before each turn and after each handler. An empty lane is checked too: {@link #getAsBoolean} goes by the
         * file's head, so if another process had moved that, every wait would end at once and find no message.
         */
        void checkOwned() {
            checkOwns(lane, lane.head, head);
        }

        boolean hasMessage() {
            checkOwned();
            return available > 0 || readTail();
        }

        /** Refreshes {@code available}, and returns whether there is a message. It may back off once. */
        boolean readTail() {
            // A1, pairs with R1, here and below: the records before this tail are whole.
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

        void finish() {
            checkOwned();
            skip(Lane.sizeOf(length));
            head = position;
            // R2, pairs with A2: the message is read before the writer reuses its bytes.
            lane.head.setRelease(head);
            // Wakes a writer early in a long read. With no fence this may miss it, but the check after W1 will not.
            wakeWriterIfDue(lane);
        }

        private void skip(int bytes) {
            position = lane.advance(position, bytes);
            available -= bytes;
        }
    }
}
