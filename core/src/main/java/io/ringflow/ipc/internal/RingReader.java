package io.ringflow.ipc.internal;

import java.nio.ByteBuffer;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The holder of the reader's seat. It moves a lane's head only past a message that is finished, so its death loses
 * none.
 */
public final class RingReader extends Seat {
    /** With less than this to read, the reader is treading on a writer's heels. */
    private static final int SLIP_BYTES = 4096;

    // Owned by the seat's user.
    private final Cursor[] cursors;

    /** The lane whose turn it is. */
    private int turn;

    /** The lane of a message that {@link #take} returned, until that is finished. */
    private @Nullable Cursor taken;

    public RingReader(Memory memory, Bells bells, Runnable unlock) {
        super(memory, bells, unlock);
        cursors = Stream.of(memory.lanes).map(Cursor::new).toArray(Cursor[]::new);
    }

    @Override
    String role() {
        return "reader";
    }

    /** Gives each lane one turn, in which its tail is read at most once. So none starves another. */
    public int read(Consumer<ByteBuffer> handler, int max) {
        enter();
        try {
            int count = 0;
            for (int visits = 0; visits < cursors.length && count < max; visits++) {
                count += readLane(cursors[turn], handler, max - count);
                endTurn();
            }
            return count;
        } finally {
            leaveAndRing();
        }
    }

    private int readLane(Cursor cursor, Consumer<ByteBuffer> handler, int max) {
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

    private void leaveAndRing() {
        leave();
        for (Cursor cursor : cursors) {
            ringIfWanted(cursor.lane);
        }
        releaseIfClosed();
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
        try {
            if (taken != null) {
                taken.finish();
                taken = null;
            }
            for (int visits = 0; another && visits < cursors.length; visits++) {
                Cursor cursor = cursors[turn];
                endTurn();
                if (cursor.available > 0 || cursor.readTail()) {
                    byte[] message = new byte[cursor.nextLength()];
                    cursor.lane.records.get(cursor.payloadIndex(), message);
                    taken = cursor;
                    return message;
                }
            }
            return null;
        } finally {
            leaveAndRing();
        }
    }

    /** Returns whether a wait is over. Any thread may ask. */
    @Override
    public boolean getAsBoolean() {
        return isClosed() || memory.hasMessage();
    }

    @Override
    void sleep(long nanos) {
        sleep(memory.readerSleeps, 1, nanos);
    }

    /** The reader's place in one lane. */
    private final class Cursor {
        private final Lane lane;

        /** The next record. The file's head is there too, or at the padding before it. */
        private long position;

        /** How many bytes are known to be published from there. */
        private int available;

        private int length;

        Cursor(Lane lane) {
            this.lane = lane;
            position = lane.head.get();
        }

        /** Returns whether there is a message. Right behind a busy writer, it falls back first. */
        boolean readTail() {
            available = lane.checkedLevel(position, lane.tail.get());
            if (available == 0) {
                lane.checkHeadIs(position);
            } else if (available < Math.min(SLIP_BYTES, lane.span / 4) && trySlip()) {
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
            pass(Lane.sizeOf(length));
            lane.head.setRelease(position);
            ringIfWanted(lane);
        }

        private void pass(int bytes) {
            position = lane.advance(position, bytes);
            available -= bytes;
        }
    }
}
