package io.ringflow.leak;

import io.ringflow.stream.OrderedOptions;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Gives a map a weight limit, and reports results beyond that limit and what its running jobs may add. A result stops
 * counting before the stage can give back its weight, so no race can raise a false alarm.
 */
final class WeightCheck {
    private final Ledger ledger;
    private final int limit;
    private final Weigher weigher;
    private final OrderedOptions options;
    private final long bound;
    private final AtomicLong held = new AtomicLong();

    WeightCheck(Scene scene, Tenant tenant, OrderedOptions unlimited, int limit, int valuesPerJob) {
        this.limit = limit;
        ledger = scene.ledger;
        weigher = new Weigher(scene, tenant, limit, scene.positionOf(Fault.WEIGHER_ERROR));
        options = unlimited.withMaxWeight(limit, this::weigh);
        bound = limit + (long) Math.min(options.concurrency(), options.window()) * valuesPerJob * weigher.heaviest();
    }

    OrderedOptions options() {
        return options;
    }

    /** Returns whether the weigher will fail this item's result. */
    boolean fails(Item item) {
        return weigher.fails(item);
    }

    private int weigh(Item result) {
        int weight = weigher.applyAsInt(result);
        long total = held.addAndGet(Math.max(0, weight));
        if (total >= bound) {
            ledger.report("Results weigh " + total + ", but a limit of " + limit + " allows less than " + bound);
        }
        return weight;
    }

    void leaving(Object result) {
        held.addAndGet(-weigher.weightOf((Item) result));
    }

    @Override
    public String toString() {
        return "holding " + held + " of " + limit + ", " + weigher;
    }
}
