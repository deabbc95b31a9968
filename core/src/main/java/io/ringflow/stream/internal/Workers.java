package io.ringflow.stream.internal;

import java.util.Collections;
import java.util.List;
import java.util.concurrent.Executor;

/** Where a stage's tasks run. */
@FunctionalInterface
public interface Workers {
    /** Opens places to run, on different threads as far as the scheduler has them. */
    List<Worker> open(int count);

    /** Returns workers that all hand their tasks to one executor. */
    static Workers of(Executor executor) {
        return count -> Collections.nCopies(count, executor::execute);
    }

    /** A place to run. It is given one task at a time. */
    @FunctionalInterface
    interface Worker extends Executor {
        /** Called once, when no task will run user code here again. */
        default void close() {}
    }
}
