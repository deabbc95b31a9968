package io.ringflow.leak;

import io.ringflow.stream.Bursts;
import java.util.List;
import java.util.function.Consumer;

/** Reports a list that is empty, too long, or too heavy without being a single item. */
record BurstCheck(Ledger ledger, Bursts<Item> bursts) implements Consumer<Object> {
    @Override
    public void accept(Object value) {
        List<?> list = (List<?>) value;
        if (list.isEmpty()
                || list.size() > bursts.maxCount()
                || (list.size() > 1 && weigh(list) > bursts.maxWeight())) {
            ledger.report("The list " + list + " breaks " + bursts);
        }
    }

    private long weigh(List<?> list) {
        return bursts.weigher()
                .map(weigher -> list.stream()
                        .map(Item.class::cast)
                        .mapToLong(weigher::applyAsInt)
                        .sum())
                .orElse(0L);
    }
}
