package io.ringflow.stream.internal.map;

import io.ringflow.internal.Handles;
import io.ringflow.internal.timing.AdaptivePrefetch;
import io.ringflow.stream.internal.flow.InputCounts;
import io.ringflow.stream.internal.flow.OutputCounts;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * The permits of a map on workers. A worker takes one to run jobs, and keeps it for a whole {@link ClaimedRange}.
 *
 * <p>A paced stage requests as {@link InnerPermits} does, but cannot afford a ticket for each job. It derives the freed
 * permits from the totals instead, and may hold an {@link AdaptivePrefetch} of cheap items beyond them.
 */
final class WorkerPermits {
    private static final VarHandle TAKEN = Handles.field(MethodHandles.lookup(), "taken", int.class);

    final int count;

    private final Window<?, ?> window;
    private final OutputCounts output;

    /** Null if the stage is eager. */
    private final @Nullable AdaptivePrefetch prefetch;

    /** Null if the user has given a concurrency. */
    private final @Nullable ReadAhead readAhead;

    private volatile int taken;

    WorkerPermits(Window<?, ?> window) {
        this.window = window;
        output = window.output;
        count = window.settings.permits();
        prefetch = window.settings.options().paced() ? new AdaptivePrefetch() : null;
        readAhead = window.settings.readsAhead() ? new ReadAhead() : null;
    }

    int taken() {
        return taken;
    }

    boolean hasFree() {
        return taken < count;
    }

    boolean tryAcquire() {
        for (int before = taken; before < count; before = taken) {
            if (TAKEN.compareAndSet(this, before, before + 1)) {
                return true;
            }
        }
        return false;
    }

    void release() {
        int unused = (int) TAKEN.getAndAdd(this, -1);
    }

    /** Returns whether a paced stage has lately moved too few items to hold any beyond its permits. */
    boolean isPacedAndSlow() {
        return prefetch != null && prefetch.items() == 0;
    }

    /** Returns whether an item may find a free permit and still wait. If not, its arrival has woken a worker for it. */
    boolean mayHoldItemsBack() {
        return readAhead != null || window.keys != null || window.weight != null;
    }

    /** Returns how many more jobs pacing and weight let a worker with a permit start. It may be negative. */
    long startable() {
        long allowed = Long.MAX_VALUE;
        // Items that were read ahead, or parked, were requested without a permit of their own.
        if (prefetch != null && (readAhead != null || window.keys != null)) {
            long free = output.emitted() + count - window.started();
            allowed = prefetch.items() + (output.isWaiting() ? Math.max(1, free) : free);
        }
        if (window.weight != null) {
            allowed = Math.min(allowed, window.isOverweight() ? 0 : 1);
        }
        return allowed;
    }

    long toRequest(long requestedSoFar) {
        long limit = window.requestLimit();
        long batch = window.batch();
        if (prefetch != null) {
            long cheapItems = prefetch.items();
            int ahead = readAhead != null ? readAhead.items() : 0;
            limit = Math.min(limit, freed() + Math.max(count + cheapItems, ahead));
            batch = Math.max(Math.min(batch, cheapItems / 4), ahead / 2);
        }
        return window.batched(limit - requestedSoFar, batch, requestedSoFar);
    }

    /**
     * A worker takes its permit before it claims, so at most {@code taken} of the jobs that had started are running, and
     * the rest have ended. Parked items need no permit, and are read last for the reason that InnerPermits gives.
     */
    private long freed() {
        long ended = window.started() - taken;
        return output.isWaiting() ? Math.max(ended, output.emitted()) + window.parked() : output.emitted();
    }

    /** For the thread that is about to request. */
    void requesting() {
        long arrived = window.input.arrived();
        if (readAhead != null) {
            readAhead.requesting(arrived);
        }
        if (prefetch != null) {
            prefetch.update(arrived, output.emitted());
        }
    }

    /** For a drain that leaves the subscriber waiting. */
    void subscriberIsWaiting() {
        InputCounts input = window.input;
        long position = output.emitted();
        if (readAhead != null && position == input.arrived() && position < input.requested()) {
            readAhead.ranDry(position, input.isRequesting());
        }
    }
}
