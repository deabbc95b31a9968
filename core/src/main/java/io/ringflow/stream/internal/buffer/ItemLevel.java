package io.ringflow.stream.internal.buffer;

import io.ringflow.ring.Watermarks;
import io.ringflow.stream.internal.flow.Cursors;

/** Marks that count items, so that a grant is a request. */
final class ItemLevel implements Level {
    private final Cursors cursors;
    private final Watermarks marks;
    private final boolean single;

    /** Written under the guard. */
    private volatile long granted;

    ItemLevel(Cursors cursors, Watermarks marks, boolean single) {
        this.cursors = cursors;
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
        long taken = cursors.emitted();
        if (granted - taken > marks.low()) {
            return false;
        }
        granted = taken + marks.high();
        return true;
    }

    @Override
    public boolean isPaused() {
        return cursors.arrived() == granted;
    }
}
