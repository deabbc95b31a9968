package io.ringflow.examples.kafka;

import io.ringflow.examples.Failure;
import io.ringflow.kafka.KafkaOptions;
import io.ringflow.kafka.RingKafka;
import io.ringflow.monitor.Metric;
import io.ringflow.reactor.StageMonitor;
import java.io.PrintStream;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.CooperativeStickyAssignor;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/** Two consumers share a topic. One dies part-way, without committing or leaving the group, and the other finishes. */
final class CrashDrill {
    private static final int RECORDS = 20_000;
    private static final int KEYS = 200;
    private static final int WINDOW = 256;
    private static final int DEADLINE_SECONDS = 90;
    private static final Duration WORK = Duration.ofMillis(5);

    private final Topic topic;
    private final Map<String, Object> settings;
    private final PrintStream out;
    private final Ledger ledger = new Ledger();
    private final long start = System.nanoTime();

    CrashDrill(Topic topic, int sessionMillis, PrintStream out) {
        this.topic = topic;
        this.out = out;
        settings = topic.consumerSettings();
        settings.put("partition.assignment.strategy", CooperativeStickyAssignor.class.getName());
        settings.put("session.timeout.ms", sessionMillis);
        settings.put("heartbeat.interval.ms", Broker.HEARTBEAT_MILLIS);
    }

    void run() throws InterruptedException, ExecutionException {
        try (Member doomed = new Member("consumer A");
                Member survivor = new Member("consumer B")) {
            int half = Topic.PARTITIONS / 2;
            await("the partitions to be shared", () -> doomed.partitions() == half && survivor.partitions() == half);
            out.printf("Two consumers share %d partitions. Producing %,d records.%n", Topic.PARTITIONS, RECORDS);
            doomed.crashAfter = RECORDS / 5;
            topic.fill(RECORDS, KEYS);
            await("every record to be committed", () -> survivor.partitions() > half && topic.committed() == RECORDS);
            doomed.report("died without committing or leaving the group");
            survivor.report("ended with " + survivor.partitions() + " partitions");
        }
        Failure.checkEqual("the number of different records delivered", ledger.distinct(), RECORDS);
        out.printf("Verified: all %,d records were delivered and committed, each key's in order.%n", RECORDS);
        out.printf("Delivery is at least once: %,d records were delivered again.%n", ledger.repeated());
    }

    private interface Condition {
        boolean holds() throws InterruptedException, ExecutionException;
    }

    private void await(String goal, Condition condition) throws InterruptedException, ExecutionException {
        while (!condition.holds()) {
            if (System.nanoTime() - start > TimeUnit.SECONDS.toNanos(DEADLINE_SECONDS)) {
                throw Failure.of("waited " + DEADLINE_SECONDS + " s for " + goal + "; " + ledger.distinct() + " of "
                        + RECORDS + " records were delivered");
            }
            Thread.sleep(100);
        }
    }

    private final class Member implements AutoCloseable {
        private final String name;
        private final MortalConsumer client = new MortalConsumer(settings);
        private final StageMonitor monitor = StageMonitor.create();
        private final Sinks.Empty<Void> stop = Sinks.empty();
        private final CompletableFuture<Void> running;
        private volatile long crashAfter = Long.MAX_VALUE;

        Member(String name) {
            this.name = name;
            KafkaOptions options = KafkaOptions.concurrency(64)
                    .withWindow(WINDOW)
                    .withStop(stop.asMono())
                    .withMonitor(monitor);
            running = RingKafka.<String, String>consume(() -> client, List.of(topic.name()), this::handle, options)
                    .toFuture();
        }

        /** The delay stands in for a call to a database or a service. */
        private Mono<?> handle(ConsumerRecord<String, String> record) {
            return Mono.delay(WORK).doOnNext(done -> {
                ledger.add(name, record.key(), Integer.parseInt(record.value()));
                if (ledger.deliveredBy(name) >= crashAfter) {
                    client.die();
                    running.cancel(false);
                }
            });
        }

        /** Throws the consumer's error, if it has failed. */
        long partitions() {
            if (!running.isCancelled()) {
                running.getNow(null);
            }
            return monitor.read(Metric.CAPACITY) / WINDOW;
        }

        void report(String fate) {
            out.printf(
                    "  %s delivered %,d records, paused %,d times, and %s%n",
                    name, ledger.deliveredBy(name), monitor.read(Metric.PAUSES), fate);
        }

        @Override
        public void close() {
            stop.tryEmitEmpty();
            if (!running.isCancelled()) {
                running.join();
            }
        }
    }
}
