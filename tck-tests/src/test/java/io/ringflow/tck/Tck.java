package io.ringflow.tck;

import io.ringflow.ring.Watermarks;
import io.ringflow.stream.Bursts;
import io.ringflow.stream.OrderedOptions;
import java.time.Duration;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.reactivestreams.Publisher;
import org.reactivestreams.tck.TestEnvironment;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** What all runs of the TCK share. */
final class Tck {
    private static final long SIGNAL_MILLIS = 3_000;
    private static final long NO_SIGNAL_MILLIS = 50;

    /** The TCK looks for an expected error only once, after this long. */
    private static final long POLL_MILLIS = 1_000;

    /** Rule 3.13 allows 100 ms for a reference to clear, which other classes' collections would use up. */
    private static final Object COLLECTOR = new Object();

    static final ScheduledExecutorService THREADS = Executors.newScheduledThreadPool(4, task -> {
        Thread thread = new Thread(task, "tck");
        thread.setDaemon(true);
        return thread;
    });

    private Tck() {}

    static TestEnvironment environment() {
        return new TestEnvironment(SIGNAL_MILLIS, NO_SIGNAL_MILLIS, POLL_MILLIS);
    }

    static OrderedOptions paced(int window) {
        return OrderedOptions.concurrency(2).withMaxWindow(window);
    }

    static OrderedOptions eager(int window) {
        return OrderedOptions.concurrency(2).withWindow(window);
    }

    /** Half of the results reach the limit alone, so that items wait for weight even in the TCK's short streams. */
    static OrderedOptions weighed(OrderedOptions options) {
        return options.withMaxWeight(2, (Long result) -> weight(Math.abs(result)));
    }

    /** Neighbours share a key, so that items wait for theirs even in the TCK's short streams. */
    static long fewKeys(Number item) {
        return item.longValue() / 2 % 3;
    }

    /** The TCK expects input order, which a stage that emits results as they finish keeps only within a key. */
    static String oneKey(Number unused) {
        return "key";
    }

    static int weight(Number item) {
        return (int) (item.longValue() % 4);
    }

    /** One item does not fill a list, so it lingers. Two do not fit, since the TCK must know how many lists to expect. */
    static Bursts<Number> lingeringAlone() {
        return Bursts.<Number>upTo(2).withLinger(Duration.ofMillis(1)).withMaxWeight(3, item -> 2);
    }

    static <T> Mono<T> later(T item) {
        return Mono.just(item).subscribeOn(Schedulers.parallel());
    }

    /** It has one value, since the TCK must know how many signals to expect. */
    static <T extends Number> Flux<T> streamOf(T item) {
        return switch ((int) (item.longValue() % 3)) {
            case 0 -> later(item).flux();
            case 1 -> Flux.just(item);
            default -> Flux.just(item).hide();
        };
    }

    /** Runs the test of rule 3.13 while no other class collects garbage. */
    static void collectingAlone(ThrowingCallable test) throws Throwable {
        synchronized (COLLECTOR) {
            test.call();
        }
    }

    static Watermarks marks(int high) {
        return Watermarks.of(high / 4, high);
    }

    /** The TCK's own test of an empty stream passes even if completion never comes. */
    static <T> void expectEmpty(TestEnvironment environment, Publisher<T> empty) throws InterruptedException {
        environment.newManualSubscriber(empty).expectCompletion();
        environment.verifyNoAsyncErrors();
    }
}
