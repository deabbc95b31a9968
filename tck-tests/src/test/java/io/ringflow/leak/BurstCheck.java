package io.ringflow.leak;

import io.ringflow.stream.internal.buffer.BurstLimits;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/** Reports a list that is empty, too long, or too heavy without being a single item. */
record BurstCheck(Ledger ledger, BurstLimits<Item> limits) implements Consumer<Object> {
    @Override
    public void accept(Object value) {
        List<?> list = (List<?>) value;
        if (list.isEmpty()
                || list.size() > limits.maxCount()
                || (list.size() > 1 && weigh(list) > limits.maxWeight())) {
            ledger.report("The list " + list + " breaks " + limits);
        }
    }

    private long weigh(List<?> list) {
        return Optional.ofNullable(limits.weigher())
                .map(weigher -> list.stream()
                        .map(Item.class::cast)
                        .mapToLong(weigher::applyAsInt)
                        .sum())
                .orElse(0L);
    }
}
