package io.ringflow.ipc.internal;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * The buffers that handlers and fillers see. Each must start at index 0 and reach no other message. A slice does that
 * but allocates, so messages up to {@code MAX_COPIED} are copied through one buffer. Owned by the calling thread.
 */
final class MessageViews {
    private static final int MAX_COPIED = 16 << 10;

    private final ByteBuffer copy;
    private final ByteBuffer readOnly;

    MessageViews(int maxLength) {
        copy = ByteBuffer.allocateDirect(Math.min(MAX_COPIED, maxLength));
        readOnly = copy.asReadOnlyBuffer();
    }

    ByteBuffer toRead(ByteBuffer records, int index, int length) {
        if (length > MAX_COPIED) {
            return records.slice(index, length).asReadOnlyBuffer();
        }
        copy.put(0, records, index, length);
        return reset(readOnly, length);
    }

    /** Once the buffer is filled, call {@link #filled} with the same arguments. */
    ByteBuffer toFill(ByteBuffer records, int index, int length) {
        return length > MAX_COPIED ? records.slice(index, length) : reset(copy, length);
    }

    void filled(ByteBuffer records, int index, int length) {
        if (length <= MAX_COPIED) {
            records.put(index, copy.clear(), 0, length);
        }
    }

    private static ByteBuffer reset(ByteBuffer view, int length) {
        return view.clear().limit(length).order(ByteOrder.BIG_ENDIAN);
    }
}
