package io.ringflow.kafka;

import io.ringflow.reactor.RingFlux;
import io.ringflow.reactor.StageMonitor;
import io.ringflow.stream.OrderedOptions;
import io.ringflow.stream.RingSink;
import java.util.List;
import java.util.function.Function;
import reactor.core.scheduler.Schedulers;

/**
 * The one stage that runs every partition's tasks. It starts a task on the thread that feeds it or frees a place, so
 * both are done on the handlers' thread alone.
 */
final class Handlers {
    /** The sink fills only while a handler blocks the thread that empties it. */
    private static final int BATCHES = 4096;

    /**
     * The partitions' windows bound what the stage holds, so it reads on, and one partition is never behind another's
     * key.
     */
    private static final int NO_LIMIT = 1 << 30;

    private final RingSink<List<Task>> sink = RingSink.builder(BATCHES).build();

    Handlers(Run run, StageMonitor monitor) {
        OrderedOptions options =
                OrderedOptions.concurrency(run.options.concurrency()).withWindow(NO_LIMIT);
        RingFlux.from(sink, Schedulers.fromExecutorService(run.threads.starter))
                .flatMapIterable(Function.identity())
                .transform(RingFlux.monitored(
                        monitor, RingFlux.<Task, Void>flatMapByKey(Task::key, task -> task, options)))
                .doFinally(end -> run.threads.starter.shutdown())
                .subscribe(
                        null,
                        error -> {
                            run.fail(error);
                            run.stopAtOnce();
                        },
                        null,
                        run.context);
    }

    boolean offer(List<Task> tasks) {
        return sink.offer(tasks).accepted();
    }

    /** What the stage still holds has been abandoned, and runs out by itself. */
    void close() {
        sink.complete();
    }
}
