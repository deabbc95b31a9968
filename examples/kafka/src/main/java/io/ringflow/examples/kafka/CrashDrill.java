package io.ringflow.examples.kafka;

import io.ringflow.examples.Failure;
import io.ringflow.examples.Threads;
import java.io.PrintStream;
import java.math.BigInteger;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.CloseOptions.GroupMembershipOperation;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;

/** Two consumers share a topic. One dies part-way, without committing or leaving the group, and the other finishes. */
final class CrashDrill {
    private static final int RECORDS_EACH = 5000;
    private static final int RECORDS = RECORDS_EACH * Topic.PARTITIONS;
    private static final int CRASH_AFTER = RECORDS / 5;
    private static final int DEADLINE_SECONDS = 90;
    private static final Duration COMMIT_INTERVAL = Duration.ofMillis(100);
    private static final BigInteger MODULUS = BigInteger.ONE.shiftLeft(521).subtract(BigInteger.ONE);
    private static final BigInteger EXPONENT = BigInteger.valueOf(Long.MAX_VALUE);
    private static final String DOOMED = "consumer A";
    private static final String SURVIVOR = "consumer B";

    private final Topic topic;
    private final int sessionMillis;
    private final PrintStream out;
    private final Ledger ledger = new Ledger();
    private final Map<String, Integer> partitionsHeld = new ConcurrentHashMap<>();
    private final long start = System.nanoTime();
    private volatile boolean finished;

    CrashDrill(Topic topic, int sessionMillis, PrintStream out) {
        this.topic = topic;
        this.sessionMillis = sessionMillis;
        this.out = out;
    }

    void run() throws InterruptedException, ExecutionException {
        Threads.runAll(List.of(this::consumeAndCrash, this::consumeToTheEnd, this::produceAndWatch));
        Failure.checkEqual("the number of different records delivered", ledger.distinct(), RECORDS);
        out.printf("Verified: all %,d records were delivered and committed, each partition's in order.%n", RECORDS);
        out.printf("Delivery is at least once: %,d records were delivered again.%n", ledger.repeated());
    }

    /** It produces only once the partitions are shared out, so that the crash takes some of them down. */
    private void produceAndWatch() throws InterruptedException, ExecutionException {
        int half = Topic.PARTITIONS / 2;
        while (!partitionsHeld.equals(Map.of(DOOMED, half, SURVIVOR, half))) {
            waitBriefly("the consumers to share the partitions");
        }
        out.printf("Two consumers share %d partitions. Producing %,d records.%n", Topic.PARTITIONS, RECORDS);
        topic.fill(RECORDS_EACH);
        while (topic.committed() < RECORDS) {
            waitBriefly("every record to be committed");
        }
        finished = true;
    }

    private void waitBriefly(String goal) throws InterruptedException {
        if (System.nanoTime() - start > TimeUnit.SECONDS.toNanos(DEADLINE_SECONDS)) {
            throw Failure.of("waited " + DEADLINE_SECONDS + " s for " + goal + "; " + ledger.distinct() + " of "
                    + RECORDS + " records were delivered");
        }
        Thread.sleep(COMMIT_INTERVAL.toMillis());
    }

    private void consumeAndCrash() {
        Consumer<String, String> client = topic.newConsumer(sessionMillis);
        try (OrderedConsumer<String, String, BigInteger> consumer = join(DOOMED, client)) {
            pollUntil(() -> ledger.deliveredBy(DOOMED) >= CRASH_AFTER, DOOMED, client, consumer);
            consumer.halt();
            report(DOOMED, consumer, "died without committing or leaving the group");
        } finally {
            client.close(CloseOptions.groupMembershipOperation(GroupMembershipOperation.REMAIN_IN_GROUP));
        }
    }

    private void consumeToTheEnd() {
        try (Consumer<String, String> client = topic.newConsumer(sessionMillis);
                OrderedConsumer<String, String, BigInteger> consumer = join(SURVIVOR, client)) {
            pollUntil(() -> finished, SURVIVOR, client, consumer);
            report(SURVIVOR, consumer, "ended with " + client.assignment().size() + " partitions");
        }
    }

    private OrderedConsumer<String, String, BigInteger> join(String name, Consumer<String, String> client) {
        return new OrderedConsumer<>(
                client,
                topic.name(),
                COMMIT_INTERVAL,
                CrashDrill::sign,
                (record, signature) -> ledger.add(name, record.partition(), Integer.parseInt(record.value())));
    }

    private void pollUntil(
            BooleanSupplier done, String name, Consumer<?, ?> client, OrderedConsumer<?, ?, ?> consumer) {
        while (!done.getAsBoolean()) {
            consumer.poll();
            partitionsHeld.put(name, client.assignment().size());
        }
    }

    /** Stands in for real work: a toy signature, with enough arithmetic to fall behind the poll loop. */
    private static BigInteger sign(ConsumerRecord<String, String> record) {
        return new BigInteger(record.value()).add(BigInteger.TWO).modPow(EXPONENT, MODULUS);
    }

    private void report(String name, OrderedConsumer<?, ?, ?> consumer, String fate) {
        out.printf(
                "  %s delivered %,d records, paused %,d times, and %s%n",
                name, ledger.deliveredBy(name), consumer.pauses(), fate);
    }
}
