package io.ringflow.benchmarks;

import io.ringflow.stream.OrderedOptions;
import io.ringflow.stream.RingProcessor;
import io.ringflow.stream.RingProcessors;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.TearDown;
import org.reactivestreams.Subscription;
import reactor.core.publisher.BaseSubscriber;
import reactor.core.publisher.Operators;

/**
 * The two parts of {@code mapOrdered} that only one thread at a time can do: taking items in, and passing results on.
 * Each is timed alone, for a whole window. Between the two, another thread maps the items.
 */
public class SerialPartBenchmark extends Defaults {
    private static final int WINDOW = 1024;

    private final Integer[] items = Items.upTo(WINDOW);
    private final Queue<Runnable> tasks = new ConcurrentLinkedQueue<>();
    private final ExecutorService worker = Executors.newSingleThreadExecutor();
    private final Counter subscriber = new Counter();
    private final RingProcessor<Integer, Integer> stage = RingProcessors.mapOrdered(
            Work.NONE, tasks::add, OrderedOptions.concurrency(2).withWindow(WINDOW));

    @Param({"intake", "output"})
    public String way;

    private boolean full;

    @Setup
    public void subscribe() {
        stage.subscribe(subscriber);
        stage.onSubscribe(Operators.emptySubscription());
    }

    @TearDown
    public void stop() {
        worker.shutdown();
    }

    /** Does the part that is not timed. The tasks map a full window, and ask for an empty one to be refilled. */
    @Setup(Level.Invocation)
    public void prepare() {
        runTasks();
        if (full == way.equals("intake")) {
            perItem();
            runTasks();
        }
    }

    @Benchmark
    @OperationsPerInvocation(WINDOW)
    public void perItem() {
        if (full) {
            subscriber.request(WINDOW);
        } else {
            for (Integer item : items) {
                stage.onNext(item);
            }
        }
        full = !full;
    }

    private void runTasks() {
        CompletableFuture.runAsync(this::runTasksHere, worker).join();
        Items.checkCount(subscriber.count % WINDOW, 0);
        if (subscriber.isDisposed()) {
            throw new IllegalStateException("The stream has failed");
        }
    }

    private void runTasksHere() {
        for (Runnable task; (task = tasks.poll()) != null; ) {
            task.run();
        }
    }

    private static final class Counter extends BaseSubscriber<Integer> {
        private long count;

        @Override
        protected void hookOnSubscribe(Subscription subscription) {}

        @Override
        protected void hookOnNext(Integer item) {
            count++;
        }
    }
}
