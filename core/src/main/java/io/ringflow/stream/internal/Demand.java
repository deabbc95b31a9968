package io.ringflow.stream.internal;

import io.ringflow.internal.Handles;
import io.ringflow.internal.PaddedLong;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/**
 * A subscriber's demand, as two running totals, so that spending it takes no atomic update. Unbounded demand is not
 * counted at all.
 */
final class Demand {
    private static final long UNBOUNDED = Long.MAX_VALUE;
    private static final VarHandle REQUESTED = Handles.field(MethodHandles.lookup(), "requested", long.class);

    private volatile long requested;

    /** Written under the drain guard. */
    private final PaddedLong spent = new PaddedLong();

    /** Adds two numbers that are not negative. */
    static long saturatedSum(long first, long second) {
        long sum = first + second;
        return sum < 0 ? Long.MAX_VALUE : sum;
    }

    /** Returns false if demand was unbounded already, so that nothing can be waiting for it. */
    boolean add(long count) {
        while (true) {
            long before = requested;
            if (before == UNBOUNDED) {
                return false;
            }
            if (REQUESTED.compareAndSet(this, before, saturatedSum(before, count))) {
                return true;
            }
        }
    }

    long outstanding() {
        long total = requested;
        return total == UNBOUNDED ? UNBOUNDED : total - spent.getAcquire();
    }

    void spendOne() {
        if (requested != UNBOUNDED) {
            spent.setRelease(spent.getPlain() + 1);
        }
    }
}
