package io.ringflow.ipc.internal;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * Eight bytes of the file that processes share. The JVM's ordering of accesses holds between processes, as it is the
 * processor's.
 */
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
