package io.ringflow.kafka;

import io.ringflow.reactor.RingFlux;
import io.ringflow.reactor.StageMonitor;
import io.ringflow.stream.OrderedOptions;
import io.ringflow.stream.RingSink;
import java.util.List;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Function;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** The one stage that runs every partition's tasks. It is fed through a scheduler, so that no handler can stop the polling. */
final class Handlers {
    /** The sink fills only while a handler blocks the thread that empties it. */
    private static final int BATCHES = 4096;

    /** The partitions' windows bound what the stage holds, so it reads on, and one partition is never behind another's key. */
    private static final int NO_LIMIT = 1 << 30;

    private final RingSink<List<Task>> sink = RingSink.builder(BATCHES).build();
    private final Scheduler scheduler = Schedulers.boundedElastic();

    Handlers(Run run, StageMonitor monitor) {
        OrderedOptions options =
                OrderedOptions.concurrency(run.options.concurrency()).withWindow(NO_LIMIT);
        RingFlux.from(sink, scheduler)
                .flatMapIterable(Function.identity())
                .transform(RingFlux.monitored(
                        monitor, RingFlux.<Task, Void>flatMapByKey(Task::key, task -> task, options)))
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

    /** Gives the places of cancelled tasks to others, which must not start on the calling thread. */
    void freePlaces(List<Task> cancelled) {
        Runnable freeAll = () -> cancelled.forEach(Task::freePlace);
        try {
            if (!cancelled.isEmpty()) {
                scheduler.schedule(freeAll);
            }
        } catch (RejectedExecutionException full) {
            freeAll.run();
        }
    }

    /** What the stage still holds has been abandoned, and runs out by itself. */
    void close() {
        sink.complete();
    }
}
