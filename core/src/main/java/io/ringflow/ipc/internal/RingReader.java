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
    private static final int SLIP_BYTES = 4096;

    // Owned by the seat's user.
    private final Cursor[] cursors;

    /** The lane whose turn it is in {@link #read}. */
    private int turn;

    /** The turns in {@link #take}. */
    private final LaneRotation rotation;

    /** The lane of a message that {@link #take} returned, until that is finished. */
    private @Nullable Cursor taken;

    public RingReader(Memory memory, Wakeups bells, EndpointLock lock) {
        super(memory, bells, lock);
        cursors = Stream.of(memory.lanes).map(Cursor::new).toArray(Cursor[]::new);
        rotation = new LaneRotation(cursors.length, lane -> cursors[lane].hasMessage());
    }

    @Override
    String role() {
        return "reader";
    }

    /** Gives each lane one turn, in which its tail is read at most once. So none starves another. */
    public int read(Consumer<ByteBuffer> handler, int max) {
        enter();
        try {
            boolean fileWasGone = lock.isFileGone();
            int count = 0;
            for (int visits = 0; visits < cursors.length && count < max; visits++) {
                count += readLane(cursors[turn], handler, max - count);
                endTurn();
            }
            if (count == 0 && max > 0 && fileWasGone) {
                lock.checkFile();
            }
            return count;
        } finally {
            leave();
            for (Cursor cursor : cursors) {
                ringIfWanted(cursor.lane);
            }
            releaseIfClosed();
        }
    }

    private int readLane(Cursor cursor, Consumer<ByteBuffer> handler, int max) {
        cursor.checkOwned();
        int count = 0;
        for (boolean looked = false; count < max && !isClosed(); count++) {
            if (cursor.available == 0) {
                if (looked || !cursor.readTail()) {
                    break;
                }
                looked = true;
            }
            int length = cursor.nextLength();
            handler.accept(views().toRead(cursor.lane.records, cursor.payloadIndex(), length));
            cursor.finish();
        }
        return count;
    }

    private void endTurn() {
        turn = turn + 1 < cursors.length ? turn + 1 : 0;
    }

    private void ringIfWanted(Lane lane) {
        long wanted = lane.wanted.get();
        if (wanted != 0 && lane.level() < wanted && lane.wanted.tryClear(wanted)) {
            bells.ring(lane.seat);
        }
    }

    public int read(Consumer<ByteBuffer> handler, int max, long nanos) throws InterruptedException {
        throwIfInterrupted();
        int count = read(handler, max);
        if (count == 0 && max > 0 && nanos > 0) {
            count = readAfterWait(handler, max, nanos);
        }
        linger.earn(count);
        return count;
    }

    private int readAfterWait(Consumer<ByteBuffer> handler, int max, long nanos) throws InterruptedException {
        long start = System.nanoTime();
        int count = 0;
        for (long left = nanos; count == 0 && left > 0; left = nanos - (System.nanoTime() - start)) {
            if (!linger.until(this)) {
                sleep(left);
            }
            throwIfInterrupted();
            count = read(handler, max);
        }
        return count;
    }

    /** Finishes the message that it last returned. Then, if asked for another, returns a copy of that, or null. */
    byte @Nullable [] take(boolean another) {
        enter();
        Cursor finishing = taken;
        try {
            if (finishing != null) {
                taken = null;
                finishing.finish();
            }
            return another ? copyNext() : null;
        } finally {
            leave();
            if (finishing != null) {
                ringIfWanted(finishing.lane);
            }
            releaseIfClosed();
        }
    }

    private byte @Nullable [] copyNext() {
        boolean fileWasGone = lock.isFileGone();
        int lane = rotation.nextLane();
        if (lane == LaneRotation.NONE) {
            if (fileWasGone) {
                lock.checkFile();
            }
            return null;
        }
        Cursor cursor = cursors[lane];
        byte[] message = new byte[cursor.nextLength()];
        cursor.lane.records.get(cursor.payloadIndex(), message);
        taken = cursor;
        return message;
    }

    /** Has {@link #take} give every lane its turn, also those that were empty a moment ago. */
    void includeAllLanes() {
        rotation.includeAll();
    }

    /** Returns whether a wait is over. Any thread may ask. */
    @Override
    public boolean getAsBoolean() {
        return isUseless() || memory.hasMessage(rotation.last());
    }

    @Override
    void sleep(long nanos) {
        sleep(memory.readerSleeps, 1, nanos);
    }

    /** The reader's place in one lane. */
    private final class Cursor {
        private final Lane lane;

        /** The next record. */
        private long position;

        /** The file's head, as this reader left it: at that record, or at the padding before it. */
        private long head;

        /** How many bytes are known to be published from there. */
        private int available;

        private int length;

        Cursor(Lane lane) {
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
            if (available > 0 && available < Math.min(SLIP_BYTES, lane.span / 4) && trySlip()) {
                int before = available;
                available = lane.checkedLevel(position, lane.tail.get());
                slipped(available > before);
            }
            return available > 0;
        }

        int nextLength() {
            while ((length = lane.lengthAt(position, available)) == Lane.PADDING) {
                pass(lane.restAfter(position));
            }
            return length;
        }

        int payloadIndex() {
            return lane.indexOf(position) + Lane.RECORD_HEADER;
        }

        /** The look for a sleeper has no fence here, and is only so that a long read does not keep one waiting. */
        void finish() {
            checkOwned();
            pass(Lane.sizeOf(length));
            head = position;
            lane.head.setRelease(head);
            ringIfWanted(lane);
        }

        private void pass(int bytes) {
            position = lane.advance(position, bytes);
            available -= bytes;
        }
    }
}
