package io.ringflow.ring.internal;

import io.ringflow.internal.Handles;
import io.ringflow.internal.timing.ContentionBackoff;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/**
 * The fields of a {@link Side} that change. Positions run freely, so only their differences mean anything. It extends
 * the back-off so that the counts lie on the cursors' cache line, which this side writes anyway.
 */
abstract class SideCursors extends ContentionBackoff {
    static final VarHandle HEAD = Handles.field(MethodHandles.lookup(), "head", long.class);
    static final VarHandle TAIL = Handles.field(MethodHandles.lookup(), "tail", long.class);
    static final VarHandle LIMIT = Handles.field(MethodHandles.lookup(), "limit", long.class);

    /** The first position that this side has not claimed; for a {@code SINGLE} side, not finished with. */
    volatile long head;

    /** The first position that this side has not finished with. Only a {@code MULTI_SPIN} side keeps it. */
    volatile long tail;

    /**
     * How far this side could go when it last looked, which spares it most looks at the opposite side's cache line.
     * Any thread may store here: every value was true once, and the true limit never moves back.
     */
    volatile long limit;
}
