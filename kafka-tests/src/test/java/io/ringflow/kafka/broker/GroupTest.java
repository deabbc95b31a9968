package io.ringflow.kafka.broker;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.examples.kafka.Topic;
import io.ringflow.kafka.KafkaOptions;
import io.ringflow.kafka.RingKafka;
import io.ringflow.monitor.Metric;
import java.io.BufferedReader;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import reactor.core.publisher.Mono;

/** Consumers that come, go, fail and die. */
class GroupTest extends OnBroker {
    @ParameterizedTest
    @EnumSource
    void consumersThatJoinAndLeaveUnderLoadRepeatNothing(Protocol protocol) throws Exception {
        int records = 100_000;
        topic.fill(records, 60);
        AtomicBoolean hurry = new AtomicBoolean();
        Supplier<Member> another = () ->
                join(protocol.settingsFor(topic), OPTIONS, record -> hurry.get() ? Mono.empty() : briefWork(record));
        Member older = another.get();

        for (int round = 0; round < 2; round++) {
            Member newer = another.get();
            await("the newcomer to work", () -> newer.finished.get() > 200);
            // This one's arrival races the other's leaving.
            Member third = another.get();
            older.stop();
            await("the third to work", () -> third.finished.get() > 200);
            newer.stop();
            older = third;
        }
        assertThat(audit.distinct()).as("handled while they came and went").isLessThan(records);
        hurry.set(true);

        awaitAllCommitted(records);
        assertThat(audit.repeats()).isZero();
    }

    @ParameterizedTest
    @EnumSource
    void withLatestAndNoCommitYetTheNextOwnerGetsAllThatTheFirstLeft(Protocol protocol) throws Exception {
        Map<String, Object> settings = protocol.settingsFor(topic);
        settings.put("auto.offset.reset", "latest");
        AtomicInteger count = new AtomicInteger();
        CompletableFuture<Member> first = new CompletableFuture<>();
        first.complete(join(
                settings,
                KafkaOptions.concurrency(1),
                record -> Mono.fromRunnable(() -> {
                    if (count.incrementAndGet() == 31) {
                        first.join().signalStop();
                    }
                })));
        await("the start to be committed", () -> topic.commits().size() == Topic.PARTITIONS);

        topic.fill(400, 4);
        first.join().running.join();
        Member next = join(settings, OPTIONS, record -> Mono.empty());

        awaitAllCommitted(400);
        assertThat(next.finished).hasValue(369);
    }

    @ParameterizedTest
    @EnumSource(names = {"EAGER", "CONSUMER"})
    void anErrorFromTheHandlerEndsTheMonoAndThePartitionsMoveOn(Protocol protocol) throws Exception {
        Error error = new NoClassDefFoundError("in the handler");
        Member failing = join(protocol.settingsFor(topic), OPTIONS, record -> {
            if (record.offset() == 50) {
                throw error;
            }
            return briefWork(record);
        });
        join(protocol.settingsFor(topic), OPTIONS, OnBroker::briefWork);
        await("the partitions to be shared", () -> failing.partitions() == 2);

        topic.fill(1000, 20);

        assertThat(errorOf(failing.running)).isSameAs(error);
        awaitAllCommitted(1000);
    }

    @ParameterizedTest
    @EnumSource(names = {"EAGER", "CONSUMER"})
    void aHandlerSlowerThanThePollIntervalCostsNeitherThePartitionsNorARepeat(Protocol protocol) throws Exception {
        Map<String, Object> settings = protocol.settingsFor(topic);
        settings.put("max.poll.interval.ms", 1500);
        topic.fill(4000, 20);

        Member member = join(
                settings, OPTIONS, record -> record.offset() == 3 ? Mono.delay(Duration.ofSeconds(3)) : Mono.empty());

        awaitAllCommitted(4000);
        assertThat(audit.repeats()).isZero();
        assertThat(member.monitor.read(Metric.PAUSES)).isGreaterThanOrEqualTo(Topic.PARTITIONS);
    }

    @ParameterizedTest
    @EnumSource(names = {"COOPERATIVE", "CONSUMER"})
    void aConsumerThatWasThrownOutCancelsItsHandlersAndJoinsAgain(Protocol protocol) throws Exception {
        Map<String, Object> settings = protocol.settingsFor(topic);
        settings.put("max.poll.interval.ms", 1500);
        topic.fill(400, 4);
        AtomicInteger cancels = new AtomicInteger();
        Member stalled = join(
                settings,
                OPTIONS,
                record -> record.offset() == 10 ? Mono.never().doOnCancel(cancels::incrementAndGet) : Mono.empty());
        await("its handlers to be stuck", () -> stalled.finished.get() == 40);
        stalled.stall = new CompletableFuture<>();
        await("its polling to stall", () -> stalled.stall.getNumberOfDependents() > 0);

        join(settings, OPTIONS, record -> Mono.empty());
        awaitAllCommitted(400);
        stalled.stall.complete(null);

        await("it to rejoin", () -> cancels.get() == 4 && stalled.partitions() == 2);
        stalled.stop();
        assertThat(topic.committed()).isEqualTo(400);
    }

    @Test
    void aGraceBeyondThePollIntervalDoesNotLetTheNextOwnerStartBesideARunningHandler() throws Exception {
        Map<String, Object> settings = Protocol.EAGER.settingsFor(topic);
        settings.put("max.poll.interval.ms", 1500);
        topic.fill(4, 4);
        AtomicInteger stuck = new AtomicInteger();
        CompletableFuture<Void> first = RingKafka.consume(
                        settings,
                        List.of(topic.name()),
                        record -> Mono.never()
                                .doOnSubscribe(subscription -> stuck.addAndGet(1 << record.partition()))
                                .doOnCancel(() -> stuck.addAndGet(-(1 << record.partition()))),
                        OPTIONS)
                .toFuture();
        try {
            await("its handlers to be stuck", () -> stuck.get() == 0b1111);
            CompletableFuture<Integer> stuckBeside = new CompletableFuture<>();

            join(settings, OPTIONS, record -> Mono.just(stuckBeside.complete(stuck.get() & (1 << record.partition()))));

            assertThat(stuckBeside.join()).isZero();
        } finally {
            first.cancel(false);
        }
    }

    @Test
    void aSuppliedConsumerThatWouldCommitByItselfIsRefusedBeforeItReadsAnything() throws Exception {
        Map<String, Object> settings = Protocol.EAGER.settingsFor(topic);
        settings.remove("enable.auto.commit");
        topic.fill(40, 4);

        Member member = join(settings, OPTIONS, record -> Mono.error(new AssertionError("handled")));

        assertThat(errorOf(member.running)).hasMessageContaining("enable.auto.commit");
        assertThat(topic.commits()).isEmpty();
    }

    @Test
    void aConsumerKilledUnderLoadLosesNothing() throws Exception {
        int records = 20_000;
        topic.fill(records, 60);
        Process victim = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-XX:TieredStopAtLevel=1",
                        "-cp",
                        System.getProperty("java.class.path"),
                        Victim.class.getName(),
                        broker.address(),
                        topic.name())
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();
        try (BufferedReader lines = victim.inputReader()) {
            for (String line; (line = lines.readLine()) != null; ) {
                Victim.replay(line, audit);
                if (audit.distinct() == records / 4) {
                    // The process's own method would also close the pipe, with lines still in it.
                    victim.toHandle().destroyForcibly();
                }
            }
            assertThat(victim.waitFor()).as("the status of SIGKILL").isEqualTo(128 + 9);
        } finally {
            victim.destroyForcibly();
        }
        audit.committing(topic.commits());
        long uncommitted = audit.distinct() - topic.committed();
        assertThat(topic.committed()).isPositive();

        join(Protocol.EAGER.settingsFor(topic), OPTIONS, record -> Mono.empty());

        awaitAllCommitted(records);
        assertThat(audit.repeats()).isEqualTo(uncommitted);
    }
}
