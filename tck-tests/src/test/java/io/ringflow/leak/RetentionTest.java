package io.ringflow.leak;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.reactor.RingFlux;
import io.ringflow.ring.Watermarks;
import java.lang.ref.WeakReference;
import java.util.ArrayDeque;
import java.util.Queue;
import org.junit.jupiter.api.RepeatedTest;
import reactor.core.publisher.Flux;
import reactor.core.scheduler.Schedulers;
import reactor.util.context.Context;

/** No thread is involved, so whatever survives one collection is kept by the product. */
class RetentionTest {
    /** Repeated, since a round of the watchdog may happen to come between the end and the collection. */
    @RepeatedTest(3)
    void endedStreamLetsGoOfItsContextAtOnce() {
        WeakReference<Object> value = runWithValueInContext();

        System.gc();

        assertThat(value.get()).isNull();
    }

    private static WeakReference<Object> runWithValueInContext() {
        Object value = new Object();
        Queue<Runnable> tasks = new ArrayDeque<>();
        Flux.just(1)
                .hide()
                .transform(RingFlux.publishOn(Schedulers.fromExecutor(tasks::add), Watermarks.of(1, 2)))
                .contextWrite(Context.of("key", value))
                .subscribe();
        while (!tasks.isEmpty()) {
            tasks.remove().run();
        }
        return new WeakReference<>(value);
    }
}
