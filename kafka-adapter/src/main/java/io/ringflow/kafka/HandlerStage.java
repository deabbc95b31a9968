package io.ringflow.kafka;

import io.ringflow.reactor.RingFlux;
import io.ringflow.reactor.StageMonitor;
import io.ringflow.stream.OrderedOptions;
import io.ringflow.stream.RingSink;
import java.util.List;
import java.util.function.Function;
import reactor.core.scheduler.Schedulers;

/**
 * The one {@code flatMapByKey} that runs every partition's tasks, and gives them their concurrency and order. It starts
 * a task on whichever thread emits to it or releases a permit, so both are done only on the handlers' thread.
 */
final class HandlerStage {
    /** The sink's capacity, in lists of tasks. It fills only while a handler blocks the thread that drains it. */
    private static final int MAX_BATCHES = 4096;

    /** The stage's window. Each partition has its own, and a shared limit would let one hot key stall them all. */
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

    /** The tasks left in the stage are abandoned by now, so each completes at once and the stage then ends. */
    void close() {
        sink.complete();
    }
}
