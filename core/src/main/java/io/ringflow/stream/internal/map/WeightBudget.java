package io.ringflow.stream.internal.map;

import io.ringflow.internal.Arguments;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.ToIntFunction;

/**
 * The weight of the results that a map holds, for {@code withMaxWeight}. Any thread may call it.
 *
 * <p>A job adds its result's weight before it frees its permit, and a job that is to start has its permit before it
 * asks {@link #isUsedUp}. So only the jobs that are running when the limit is reached can take the total past it.
 */
final class WeightBudget {
    private final long limit;
    private final ToIntFunction<Object> weigher;
    private final AtomicLong held = new AtomicLong();

    @SuppressWarnings("unchecked") // Options have no type parameter, so a wrong type shows only in weigh.
    WeightBudget(long limit, ToIntFunction<?> weigher) {
        this.limit = limit;
        this.weigher = (ToIntFunction<Object>) weigher;
    }

    /** Runs the weigher, and throws what the item is to fail with. */
    int weigh(Object result, long position) {
        int weight;
        try {
            weight = weigher.applyAsInt(result);
        } catch (ClassCastException wrongType) {
            throw new IllegalArgumentException(
                    "The weigher of withMaxWeight cannot weigh the result of item " + position + ", a "
                            + result.getClass().getTypeName() + ": " + wrongType.getMessage(),
                    wrongType);
        }
        return Arguments.weight(weight, position);
    }

    /** Counts a result that will wait, and returns it as an outcome that remembers its weight. */
    Object hold(Object result, int weight) {
        held.addAndGet(weight);
        return new Outcomes.Held(result, weight, InnerPermits.NO_TICKET);
    }

    void release(Object outcome) {
        held.addAndGet(-Outcomes.weightOf(outcome));
    }

    boolean isUsedUp() {
        return held.get() >= limit;
    }
}
