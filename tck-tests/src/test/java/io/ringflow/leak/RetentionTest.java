package io.ringflow.leak;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.reactor.RingFlux;
import io.ringflow.ring.Watermarks;
import java.lang.ref.WeakReference;
import java.util.ArrayDeque;
import java.util.Queue;
import org.junit.jupiter.api.RepeatedTest;
import reactor.core.publisher.Flux;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** No thread is involved, so whatever survives one collection is kept by the product. */
class RetentionTest {
    /** Repeated, since a round of the watchdog may happen to come between the end and the collection. */
    @RepeatedTest(3)
    void endedStreamLetsGoOfItsSchedulerAtOnce() {
        WeakReference<Object> scheduler = runToTheEnd();

        System.gc();

        assertThat(scheduler.get()).isNull();
    }

    private static WeakReference<Object> runToTheEnd() {
        Queue<Runnable> tasks = new ArrayDeque<>();
        Scheduler scheduler = Schedulers.fromExecutor(tasks::add);
        Flux.just(1)
                .hide()
                .transform(RingFlux.publishOn(scheduler, Watermarks.of(1, 2)))
                .subscribe();
        while (!tasks.isEmpty()) {
            tasks.remove().run();
        }
        return new WeakReference<>(scheduler);
    }
}
