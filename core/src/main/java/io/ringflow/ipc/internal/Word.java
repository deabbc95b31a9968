package io.ringflow.ipc.internal;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** A shared long in the file. Access modes order it between processes too, since the processor enforces them. */
record Word(ByteBuffer memory, int offset) {
    static final VarHandle LONG = MethodHandles.byteBufferViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

    long get() {
        return (long) LONG.getVolatile(memory, offset);
    }

    void set(long value) {
        LONG.setVolatile(memory, offset, value);
    }

    void setRelease(long value) {
        LONG.setRelease(memory, offset, value);
    }

    /** Returns whether this call was the one that cleared it. */
    boolean tryClear(long expected) {
        return LONG.compareAndSet(memory, offset, expected, 0L);
    }
}
