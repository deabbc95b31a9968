package io.ringflow.kafka.broker;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.examples.kafka.Broker;
import io.ringflow.examples.kafka.Topic;
import io.ringflow.kafka.KafkaOptions;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;
import reactor.core.publisher.Mono;

/** A broker for each class of tests, and a topic and an audit for each test. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class OnBroker {
    private static final Duration PATIENCE = Duration.ofSeconds(45);

    static final KafkaOptions OPTIONS = KafkaOptions.concurrency(32).withWindow(128);

    Broker broker;
    Admin admin;
    Topic topic;
    Audit audit;

    private final List<Member> members = new ArrayList<>();

    @BeforeAll
    final void startBroker(@TempDir Path directory) throws IOException {
        broker = new Broker(directory);
        admin = Admin.create(Map.of("bootstrap.servers", broker.address()));
    }

    @AfterAll
    final void stopBroker() {
        admin.close();
        broker.close();
    }

    @BeforeEach
    final void createTopic() throws InterruptedException {
        topic = Topic.create(broker.address(), Map.of());
        audit = new Audit();
    }

    @AfterEach
    final void checkTheAudit() {
        members.forEach(member -> member.running.cancel(false));
        members.clear();
        topic.close();
        assertThat(audit.faults()).isEmpty();
    }

    final Member join(
            Map<String, Object> settings,
            KafkaOptions options,
            Function<ConsumerRecord<String, String>, Mono<?>> work) {
        Member member = new Member(topic, settings, options, audit, work);
        members.add(member);
        return member;
    }

    /** Takes one to four milliseconds, so that records finish out of order. */
    static Mono<?> briefWork(ConsumerRecord<?, ?> record) {
        return Mono.delay(Duration.ofMillis(1 + record.offset() * 7 % 4));
    }

    static void await(String what, Callable<Boolean> condition) throws Exception {
        for (long start = System.nanoTime(); !condition.call(); LockSupport.parkNanos(5_000_000)) {
            assertThat(Duration.ofNanos(System.nanoTime() - start))
                    .as("the wait for %s", what)
                    .isLessThan(PATIENCE);
        }
    }

    static Throwable errorOf(CompletableFuture<?> run) {
        return run.handle((nothing, error) -> error).join();
    }

    final void awaitAllCommitted(int records) throws Exception {
        await("all to be committed", () -> topic.committed() == records);
        assertThat(audit.distinct()).isEqualTo(records);
    }
}
