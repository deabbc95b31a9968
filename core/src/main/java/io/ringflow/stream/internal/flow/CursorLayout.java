package io.ringflow.stream.internal.flow;

import io.ringflow.internal.DrainGuard;

/**
 * The fields of {@link Cursors}, in two groups that share no cache line with each other or with a neighbour. The JVM
 * lays out a superclass's fields first, and all are longs, so it moves none into a gap.
 */
@SuppressWarnings("unused")
final class CursorLayout {
    private CursorLayout() {}

    /** What changes as items leave, beside the guard's own word. */
    abstract static class Drain extends DrainGuard {
        volatile long demanded;
        volatile long spent;
        volatile long unpaid;
        volatile long emitted;
        volatile long waiting;
        volatile long turns;
    }

    abstract static class Between extends Drain {
        long q0, q1, q2, q3, q4, q5, q6;
    }

    /** What changes as items are requested, arrive and start. */
    abstract static class Intake extends Between {
        volatile long requested;
        volatile long feeding;
        volatile long arrived;
        volatile long claimed;
        volatile long busy;
        long inspecting;
    }

    abstract static class After extends Intake {
        long r0, r1, r2, r3, r4, r5, r6;
    }
}
