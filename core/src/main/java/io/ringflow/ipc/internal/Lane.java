package io.ringflow.ipc.internal;

import java.io.UncheckedIOException;
import java.nio.ByteBuffer;

/**
 * A view of one writer's queue in the file: the records from {@code head} to {@code tail}. It has no state of its own,
 * and validates all that it reads, since any process may have damaged the file.
 *
 * <p>A cursor counts bytes and wraps at twice the {@code span}. So the span need not be a power of two, a full lane
 * differs from an empty one, and most damage puts a cursor out of range.
 */
final class Lane {
    /** The length in a record that only fills the rest of the span. */
    static final int PADDING = -1;

    static final int RECORD_HEADER = Long.BYTES;

    final int seat;
    final int span;
    final int maxLength;
    final ByteBuffer records;

    /** The cursor after the last whole record. Only the writer stores it (R1). */
    final Word tail;

    /** The cursor after the last finished record. Only the reader stores it (R2). */
    final Word head;

    /** 0, or the level below which a sleeping writer wants waking. The writer sets it, and either side clears it. */
    final Word wanted;

    private final String ringName;

    Lane(Header header, int number, ByteBuffer control, ByteBuffer records, String ringName) {
        seat = number + 1;
        span = header.span();
        maxLength = header.maxMessageLength();
        this.records = records;
        this.ringName = ringName;
        tail = new Word(control, Header.blockOf(seat));
        head = new Word(control, Header.blockOf(seat) + Header.BLOCK);
        wanted = new Word(control, head.offset() + Long.BYTES);
    }

    static int sizeOf(int length) {
        return RECORD_HEADER + Header.roundUp(length, Long.BYTES);
    }

    int indexOf(long cursor) {
        return (int) (cursor < span ? cursor : cursor - span);
    }

    long advance(long cursor, int bytes) {
        long next = cursor + bytes;
        return next < 2L * span ? next : next - 2L * span;
    }

    long distance(long from, long to) {
        return to >= from ? to - from : to - from + 2L * span;
    }

    /** Returns how many bytes lie between this cursor and the end of the span. */
    int restAfter(long cursor) {
        return span - indexOf(cursor);
    }

    /** Returns the bytes in use. Any thread may ask, and it is exact while either cursor stands still. */
    int level() {
        long from = head.get();
        return (int) Math.max(0, Math.min(span, distance(from, tail.get())));
    }

    boolean isEmpty() {
        return tail.get() == head.get();
    }

    /** Returns the level, or throws if the cursors are illegal. The caller must own one, so that it stands still. */
    int checkedLevel(long from, long to) {
        if (!areLegal(from, to)) {
            throw damaged("its head is " + from + " and its tail " + to + ", in a span of " + span);
        }
        return (int) distance(from, to);
    }

    private boolean areLegal(long from, long to) {
        return from >= 0
                && to >= 0
                && Math.max(from, to) < 2L * span
                && (from | to) % Long.BYTES == 0
                && distance(from, to) <= span;
    }

    /** Any thread may ask. The two loads are no snapshot, so it may be wrongly false while both cursors move. */
    boolean hasLegalCursors() {
        return areLegal(head.get(), tail.get());
    }

    /** Checks each cursor's range but not their distance, which a thread that owns neither cannot read exactly. */
    void checkCursors() {
        long from = head.get();
        long to = tail.get();
        if (!areLegal(from, from) || !areLegal(to, to)) {
            checkedLevel(from, to);
        }
    }

    /** Returns the error for a cursor that is not where its owner left it. */
    UncheckedIOException movedError(Word cursor, long leftAt) {
        return damaged("its " + (cursor.offset() == head.offset() ? "head" : "tail") + " is " + cursor.get()
                + ", where its owner left " + leftAt + ", so another process may have that seat too. "
                + EndpointLock.HOW_LOCKS_ARE_LOST);
    }

    /** Checks that {@code end} is the end of a record, before a new writer appends there. Reads may go on. */
    void checkRecords(long end) {
        long cursor = head.get();
        for (int left = checkedLevel(cursor, end), size; left > 0; left -= size, cursor = advance(cursor, size)) {
            int length = lengthAt(cursor, left);
            size = length == PADDING ? restAfter(cursor) : sizeOf(length);
        }
    }

    void writeHeader(long cursor, int length) {
        Word.LONG.set(records, indexOf(cursor), headerFor(cursor, length));
    }

    /** The upper half mixes the length with the cursor, so that damage to either is not taken for a record. */
    private static long headerFor(long cursor, int length) {
        return (long) (~length ^ (int) cursor) << Integer.SIZE | Integer.toUnsignedLong(length);
    }

    /** Returns the record's length, or {@code PADDING}. From this cursor, {@code available} bytes are published. */
    int lengthAt(long cursor, int available) {
        long header = (long) Word.LONG.get(records, indexOf(cursor));
        int length = (int) header;
        boolean fits = length == PADDING
                ? restAfter(cursor) < available
                : length >= 0 && length <= maxLength && sizeOf(length) <= Math.min(available, restAfter(cursor));
        if (!fits || header != headerFor(cursor, length)) {
            throw damaged("there is no record at " + cursor + ", where a header of length " + length
                    + " does not fit or match its place");
        }
        return length;
    }

    private UncheckedIOException damaged(String fault) {
        return EndpointLock.failure(ringName + " is damaged in lane " + (seat - 1) + ": " + fault);
    }
}
