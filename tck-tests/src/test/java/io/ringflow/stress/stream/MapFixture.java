package io.ringflow.stress.stream;

import io.ringflow.stream.OrderedOptions;
import io.ringflow.stream.RingProcessors;

/** A {@code mapOrdered} that has been sent its first items, and has run no task. */
abstract class MapFixture extends OrderedFixture {
    final Tasks tasks = new Tasks();

    /** The item whose mapper attends the meeting, if any. */
    int meetingItem;

    MapFixture(OrderedOptions options, long demand, int items) {
        start(RingProcessors.mapOrdered(this::map, tasks, options), demand, items);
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
