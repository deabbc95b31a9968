package io.ringflow.stress.stream;

import io.ringflow.stream.OrderedOptions;
import java.util.concurrent.Executor;
import java.util.function.Function;

/** A {@code mapOrdered}, or a stage like it, with a worker for each of two actors to run. */
abstract class TwoWorkerFixture extends MapFixture {
    final Runnable first = tasks.take();
    final Runnable second = tasks.take();

    TwoWorkerFixture(OrderedOptions options, int items) {
        this(options, Long.MAX_VALUE, items);
    }

    TwoWorkerFixture(OrderedOptions options, long demand, int items) {
        super(options, demand, items);
    }

    TwoWorkerFixture(Function<Executor, Recipe<Integer>> recipe, int items) {
        super(recipe, Long.MAX_VALUE, items);
    }
}
