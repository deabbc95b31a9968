package io.ringflow.benchmarks.kafka;

import io.ringflow.benchmarks.Defaults;
import io.ringflow.examples.Scratch;
import io.ringflow.examples.kafka.Broker;
import io.ringflow.examples.kafka.Topic;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ExecutionException;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;

/**
 * A new group reads a full topic of 4 partitions and 1,000 keys. The time runs from its first record to its last. A way
 * that ends in 3 runs on Kafka's 3.9 client.
 */
@Warmup(iterations = 3, time = 3)
@Measurement(iterations = 3, time = 1)
public class KafkaBenchmark extends Defaults {
    private static final int KEYS = 1000;
    private static final int SLOW_RECORDS = 64_000;
    private static final int QUICK_RECORDS = 1_000_000;

    @Benchmark
    @OperationsPerInvocation(SLOW_RECORDS)
    public void work10ms(Slow reading) {
        reading.awaitEnd();
    }

    @Benchmark
    @OperationsPerInvocation(QUICK_RECORDS)
    public void noWork(Quick reading) {
        reading.awaitEnd();
    }

    @Benchmark
    @OperationsPerInvocation(QUICK_RECORDS)
    public void oneBusyPartition(Lopsided reading) {
        reading.awaitEnd();
    }

    /** One key, so that three partitions are idle. */
    public static class Lopsided extends Reading {
        @Param({"ringflow", "longFetch"})
        public String way;

        public Lopsided() {
            super(QUICK_RECORDS, 1, Duration.ZERO);
        }

        @Override
        String way() {
            return way;
        }
    }

    /** A plain loop would take 10 ms for each record. */
    public static class Slow extends Reading {
        @Param({"ringflow", "reactorKafka3", "parallelConsumer3"})
        public String way;

        public Slow() {
            super(SLOW_RECORDS, KEYS, Duration.ofMillis(10));
        }

        @Override
        String way() {
            return way;
        }
    }

    public static class Quick extends Reading {
        @Param({"ringflow", "plain", "plain3", "reactorKafka3", "parallelConsumer3"})
        public String way;

        public Quick() {
            super(QUICK_RECORDS, KEYS, Duration.ZERO);
        }

        @Override
        String way() {
            return way;
        }
    }

    @State(Scope.Benchmark)
    public abstract static class Reading {
        private final int records;
        private final int keys;
        private final Duration work;
        private Scratch scratch;
        private Broker broker;
        private Topic topic;
        private Progress progress;
        private Runnable stop;

        Reading(int records, int keys, Duration work) {
            this.records = records;
            this.keys = keys;
            this.work = work;
        }

        abstract String way();

        @Setup
        public void fill() throws IOException, InterruptedException, ExecutionException {
            scratch = Scratch.directory();
            broker = new Broker(scratch.path());
            topic = Topic.create(broker.address(), Map.of());
            topic.fill(records, keys);
        }

        @Setup(Level.Invocation)
        public void join() {
            Map<String, Object> settings = topic.consumerSettings();
            settings.put("group.id", UUID.randomUUID().toString());
            settings.put("fetch.max.wait.ms", way().equals("longFetch") ? 500 : 50);
            progress = new Progress(records, keys);
            Consumers consumers = new Consumers(topic.name(), settings, work, progress::handled);
            stop = way().endsWith("3") ? OlderClient.start(consumers, way().replace("3", "")) : consumers.apply(way());
            Progress.await(progress.begun);
        }

        void awaitEnd() {
            Progress.await(progress.done);
        }

        @TearDown(Level.Invocation)
        public void leave() {
            stop.run();
        }

        @TearDown
        public void close() {
            topic.close();
            broker.close();
            scratch.close();
        }
    }
}
