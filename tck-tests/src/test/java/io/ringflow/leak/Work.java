package io.ringflow.leak;

import java.util.function.IntConsumer;

/** One stage's user code: nearly always free, now and then slow, and failing where the plan says. */
final class Work {
    private static final int FAILURES = 3;

    private final Tenant tenant;
    private final int failAt;
    private final IntConsumer hiccups;

    Work(Scene scene, Tenant tenant, int failAt) {
        this.tenant = tenant;
        this.failAt = failAt;
        hiccups = scene.hiccups();
    }

    void perform(Item item) {
        pauseAt(item);
        if (fails(item)) {
            throw InjectedFailure.ofItem(item);
        }
    }

    long sequenceOf(Item item) {
        tenant.expectAt("sequence function");
        perform(item);
        return item.number;
    }

    void pauseAt(Item item) {
        hiccups.accept(item.number);
    }

    boolean fails(Item item) {
        return isAmongFailures(item, failAt);
    }

    static boolean isAmongFailures(Item item, int failAt) {
        return item.number >= failAt && item.number - failAt < FAILURES;
    }

    boolean isBehindFailure(Item item) {
        return item.number > failAt;
    }

    @Override
    public String toString() {
        return failAt == Plan.NEVER ? "" : ", any mapper failing from " + failAt;
    }
}
