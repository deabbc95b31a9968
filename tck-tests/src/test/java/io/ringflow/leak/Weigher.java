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

    /** For a buffer. The audit places an error by its item's number, which says nothing once items are reordered. */
    Weigher(Scene scene, Tenant tenant, int limit) {
        this(scene, tenant, limit, scene.plan.reorders() ? Plan.NEVER : scene.positionOf(Fault.WEIGHER_ERROR));
    }

    Weigher(Scene scene, Tenant tenant, int limit, int failAt) {
        this.tenant = tenant;
        this.failAt = failAt;
        int usual = scene.random.nextInt(1, 9);
        int heavyOneIn = scene.random.nextBoolean() ? Plan.NEVER : 10;
        weights = IntStream.range(0, PATTERN_LENGTH)
                .map(unused -> scene.random.nextInt(scene.random.nextInt(heavyOneIn) == 0 ? 2 * limit : usual + 1))
                .toArray();
        throwsToFail = scene.random.nextBoolean();
    }

    /** Only the last value of an inner stream fails, as the audit expects the others ahead of the error. */
    @Override
    public int applyAsInt(Item item) {
        tenant.expectAt("weigher");
        if (!item.isLastPart || !fails(item)) {
            return weightOf(item);
        }
        if (throwsToFail) {
            throw InjectedFailure.ofItem(item);
        }
        return InjectedFailure.negativeWeightOf(item);
    }

    boolean fails(Item item) {
        return Work.isAmongFailures(item, failAt);
    }

    int weightOf(Item item) {
        return weights[(item.number + item.part) % PATTERN_LENGTH];
    }

    int heaviest() {
        return Arrays.stream(weights).max().orElseThrow();
    }

    @Override
    public String toString() {
        return "weights " + Arrays.toString(weights)
                + (failAt == Plan.NEVER ? "" : (throwsToFail ? ", throwing from " : ", negative from ") + failAt);
    }
}
