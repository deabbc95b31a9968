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
final class HandlerStage {
    /** The sink fills only while a handler blocks the thread that empties it. */
    private static final int MAX_BATCHES = 4096;

    /**
     * The partitions' windows bound what the stage holds, so it reads on, and one partition is never behind another's
     * key.
     */
    private static final int NO_LIMIT = 1 << 30;

    private final RingSink<List<RecordTask>> sink =
            RingSink.builder(MAX_BATCHES).build();

    HandlerStage(ConsumerSession session, StageMonitor monitor) {
        OrderedOptions options =
                OrderedOptions.concurrency(session.options.concurrency()).withWindow(NO_LIMIT);
        RingFlux.from(sink, Schedulers.fromExecutorService(session.threads.handlerExecutor))
                .flatMapIterable(Function.identity())
                .transform(RingFlux.monitored(
                        monitor, RingFlux.<RecordTask, Void>flatMapByKey(RecordTask::key, task -> task, options)))
                .doFinally(end -> session.threads.handlerExecutor.shutdown())
                .subscribe(
                        null,
                        error -> {
                            session.fail(error);
                            session.stopAtOnce();
                        },
                        null,
                        session.context);
    }

    boolean offer(List<RecordTask> tasks) {
        return sink.offer(tasks).accepted();
    }

    /** What the stage still holds has been abandoned, and runs out by itself. */
    void close() {
        sink.complete();
    }
}
