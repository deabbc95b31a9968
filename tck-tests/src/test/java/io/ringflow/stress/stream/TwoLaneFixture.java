package io.ringflow.stress.stream;

import io.ringflow.stream.OrderedOptions;

/** A {@code mapOrdered} with a lane for each of two actors to run. */
abstract class TwoLaneFixture extends MapFixture {
    final Runnable first = tasks.take();
    final Runnable second = tasks.take();

    TwoLaneFixture(OrderedOptions options, int items) {
        super(options, Long.MAX_VALUE, items);
    }
}
