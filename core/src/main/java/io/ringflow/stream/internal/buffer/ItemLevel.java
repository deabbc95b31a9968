package io.ringflow.stream.internal.buffer;

import io.ringflow.ring.Watermarks;
import io.ringflow.stream.internal.flow.InputCounts;
import io.ringflow.stream.internal.flow.OutputCounts;

/** Marks that count items, so that a grant is a request. */
final class ItemLevel implements Level {
    private final InputCounts input;
    private final OutputCounts output;
    private final Watermarks marks;
    private final boolean single;

    /** Written under the guard. */
    private volatile long granted;

    ItemLevel(InputCounts input, OutputCounts output, Watermarks marks, boolean single) {
        this.input = input;
        this.output = output;
        this.marks = marks;
        this.single = single;
        granted = marks.high();
    }

    /** Grants for single items that piled up behind a slow request are still made one by one, as if on time. */
    @Override
    public long toRequest(long requestedSoFar) {
        long owed = granted - requestedSoFar;
        return requestedSoFar > 0 && single ? Math.min(owed, marks.high() - marks.low()) : owed;
    }

    @Override
    public boolean mayCross(long arrived) {
        return arrived == granted;
    }

    @Override
    public boolean grantIfLow() {
        long taken = output.emitted();
        if (granted - taken > marks.low()) {
            return false;
        }
        granted = taken + marks.high();
        return true;
    }

    @Override
    public boolean isPaused() {
        return input.arrived() == granted;
    }
}
