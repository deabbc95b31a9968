package io.ringflow.leak;

import java.util.Arrays;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;

/** Random weights, from nothing to more than a limit, that fail where the plan says. */
final class Weigher implements ToIntFunction<Item> {
    private static final int PATTERN_LENGTH = 101;

    private final Tenant tenant;
    private final int[] weights;
    private final int failAt;
    private final boolean throwsToFail;

    Weigher(Scene scene, Tenant tenant, int limit) {
        this.tenant = tenant;
        int usual = scene.random.nextInt(1, 9);
        int heavyOneIn = scene.random.nextBoolean() ? Plan.NEVER : 10;
        weights = IntStream.range(0, PATTERN_LENGTH)
                .map(unused -> scene.random.nextInt(scene.random.nextInt(heavyOneIn) == 0 ? 2 * limit : usual + 1))
                .toArray();
        // The audit places an error by its item's number, which says nothing once items are reordered.
        failAt = scene.plan.reorders() ? Plan.NEVER : scene.positionOf(Fault.WEIGHER_ERROR);
        throwsToFail = scene.random.nextBoolean();
    }

    /** Only the last value of an inner stream fails, as the audit expects the others ahead of the error. */
    @Override
    public int applyAsInt(Item item) {
        tenant.expectAt("weigher");
        if (!item.isLastPart || !Work.isAmongFailures(item, failAt)) {
            return weights[(item.number + item.part) % PATTERN_LENGTH];
        }
        if (throwsToFail) {
            throw InjectedFailure.ofItem(item);
        }
        return InjectedFailure.negativeWeightOf(item);
    }

    @Override
    public String toString() {
        return "weights " + Arrays.toString(weights)
                + (failAt == Plan.NEVER ? "" : (throwsToFail ? ", throwing from " : ", negative from ") + failAt);
    }
}
