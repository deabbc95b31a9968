package io.ringflow.leak;

import java.util.SplittableRandom;

/** How big a trial is. */
enum Scale {
    /** Nearly every item crosses a boundary: a full window, a refill, a worker going idle. */
    TINY(0, 40, 1, 4),
    /** User code stalls while items pile up behind it, so slots grow, at any position, with items in the older ones. */
    SURGING(20, 500, 5, 300),
    MEDIUM(100, 1_500, 2, 64),
    /** Enough cheap items for workers to take runs, steal and linger, and for a source to stream. */
    LONG(10_000, 30_000, 128, 1_024);

    private final int minItems;
    private final int maxItems;
    private final int minBound;
    private final int maxBound;

    Scale(int minItems, int maxItems, int minBound, int maxBound) {
        this.minItems = minItems;
        this.maxItems = maxItems;
        this.minBound = minBound;
        this.maxBound = maxBound;
    }

    /** Draws a scale so that each gets a like share of the time. */
    static Scale draw(SplittableRandom random) {
        int roll = random.nextInt(40);
        return roll == 0 ? LONG : roll < 6 ? MEDIUM : roll < 11 ? SURGING : TINY;
    }

    int items(SplittableRandom random) {
        return random.nextInt(minItems, maxItems + 1);
    }

    /** Draws a window, a capacity or a batch size. */
    int bound(SplittableRandom random) {
        return random.nextInt(minBound, maxBound + 1);
    }
}
