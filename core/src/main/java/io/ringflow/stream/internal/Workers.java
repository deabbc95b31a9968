package io.ringflow.stream.internal;

import java.util.Collections;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;

/** Where a stage's tasks run. */
@FunctionalInterface
public interface Workers {
    /** Opens places to run, on different threads as far as the scheduler has them. */
    List<Worker> open(int count);

    /** Returns workers that all hand their tasks to one executor. */
    static Workers of(Executor executor) {
        Worker worker = new Worker() {
            @Override
            public void execute(Runnable task) {
                executor.execute(task);
            }

            @Override
            public boolean isShutDown() {
                return executor instanceof ExecutorService service && service.isShutdown();
            }

            @Override
            public void close() {}
        };
        return count -> Collections.nCopies(count, worker);
    }

    /** A place to run. It is given one task at a time. */
    interface Worker extends Executor {
        /** Returns whether a task that was accepted may never run. */
        boolean isShutDown();

        /** Called once, when no task will run user code here again. */
        void close();
    }
}
