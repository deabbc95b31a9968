package io.ringflow.stress.stream;

import io.ringflow.stream.OrderedOptions;
import io.ringflow.stream.RingProcessors;
import java.util.concurrent.Executor;
import java.util.function.Function;

/** A {@code mapOrdered}, or a stage like it, that has been sent its first items, and has run no task. */
abstract class MapFixture extends OrderedFixture {
    final Tasks tasks = new Tasks();

    /** The item whose mapper attends the meeting, if any. */
    int meetingItem;

    MapFixture(OrderedOptions options, long demand, int items) {
        this(executor -> mapper -> RingProcessors.mapOrdered(mapper, executor, options), demand, items);
    }

    MapFixture(Function<Executor, Recipe<Integer>> recipe, long demand, int items) {
        start(recipe.apply(tasks).around(this::map), demand, items);
    }

    private int map(int item) {
        if (item == meetingItem) {
            meeting.attend();
        }
        whileMapping(item);
        return item * 10;
    }

    void whileMapping(int item) {}

    final String settle() {
        tasks.runAll();
        return probe.story();
    }
}
