package io.ringflow.benchmarks;

import java.util.concurrent.atomic.AtomicLongArray;

/** A number with 128 unused bytes on each side. Methods are named after their access modes. */
final class PaddedLong {
    private static final int MIDDLE = 16;

    private final AtomicLongArray cells = new AtomicLongArray(2 * MIDDLE + 1);

    long getPlain() {
        return cells.getPlain(MIDDLE);
    }

    long getAcquire() {
        return cells.getAcquire(MIDDLE);
    }

    void setRelease(long value) {
        cells.setRelease(MIDDLE, value);
    }
}
