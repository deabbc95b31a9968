package io.ringflow.stress.stream;

import java.util.concurrent.atomic.AtomicInteger;

/** Lines up two actors, for a race that lies deep in the path of one. The wait is bounded, as one may never come. */
final class Meeting {
    private static final int MAX_SPINS = 500;

    private final AtomicInteger present = new AtomicInteger();

    void attend() {
        present.incrementAndGet();
        for (int spins = 0; spins < MAX_SPINS && present.get() < 2; spins++) {
            Thread.onSpinWait();
        }
    }
}
