package io.ringflow.stream.internal.buffer;

import io.ringflow.ring.Watermarks;
import io.ringflow.stream.internal.flow.InputCounts;

/**
 * Marks that count weight. Demand is in items, so a grant is requested in steps: as many items as would fill it at the
 * greatest recent weight, and at most twice the step before. A step is due at a new grant, or when the last has arrived.
 *
 * <p>Recent means this period or the one before. A period is {@code high} in weight, or a number of items if that comes
 * first, lest one huge item keep the steps small for a million light ones.
 */
final class WeightLevel implements Level {
    private static final int PERIOD_ITEMS = 1024;

    private final InputCounts input;
    private final Watermarks marks;
    private final Weights<?> weights;

    /** Written under the guard. */
    private volatile long granted;

    // Written by the one thread that is feeding.
    private volatile long lastStep;
    private volatile long grantAtLastStep;

    /** Written by the source's thread. */
    private volatile int greatest = 1;

    // Owned by the source's thread.
    private int greatestInPeriod = 1;
    private long periodEndWeight;
    private long periodEndPosition;

    WeightLevel(InputCounts input, Watermarks marks, Weights<?> weights) {
        this.input = input;
        this.marks = marks;
        this.weights = weights;
        granted = marks.high();
    }

    /** An item's weight is counted before the item is, so one that is arriving counts twice rather than not at all. */
    @Override
    public long toRequest(long requestedSoFar) {
        long outstanding = requestedSoFar - input.arrived();
        long grant = granted;
        if (outstanding != 0 && grant == grantAtLastStep) {
            return 0;
        }
        long room = grant - weights.added.get();
        long fit = -Math.floorDiv(-room, greatest) - outstanding;
        return Math.min(fit, Math.max(1, 2 * lastStep));
    }

    @Override
    public void requesting(long count) {
        lastStep = count;
        grantAtLastStep = granted;
    }

    @Override
    public void arriving(long position, int weight) {
        long before = weights.added.get();
        if (before >= periodEndWeight || position >= periodEndPosition) {
            periodEndWeight = before + marks.high();
            periodEndPosition = position + PERIOD_ITEMS;
            greatest = Math.max(greatestInPeriod, weight);
            greatestInPeriod = weight;
        } else if (weight > greatestInPeriod) {
            greatestInPeriod = weight;
            greatest = Math.max(greatest, weight);
        }
    }

    /** Any item may be heavy enough to fill the grant, or to make needless the request that would have ended a pause. */
    @Override
    public boolean mayCross(long arrived) {
        return true;
    }

    /** More may have arrived than was granted. The source's total is read last, as its cache line is busy. */
    @Override
    public boolean grantIfLow() {
        long taken = weights.taken.get();
        if (granted - taken > marks.low() || weights.added.get() - taken > marks.low()) {
            return false;
        }
        granted = taken + marks.high();
        return true;
    }

    @Override
    public boolean isPaused() {
        return weights.added.get() >= granted;
    }
}
