package io.ringflow.kafka;

import static io.ringflow.kafka.ScriptedConsumer.names;
import static io.ringflow.kafka.ScriptedConsumer.record;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.Queue;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.RepetitionInfo;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** An ending races with handlers on several threads. The seed fixes the plan, though not the timing. */
class RacesTest extends Fixture {
    private static final int RECORDS = 600;

    private enum Ending {
        STOP,
        REVOKE,
        FAIL,
        CANCEL,
        LOSE
    }

    private final Set<Long> finished = ConcurrentHashMap.newKeySet();
    private final Queue<String> faults = new ConcurrentLinkedQueue<>();
    private final CompletableFuture<Void> trigger = new CompletableFuture<>();

    @RepeatedTest(250)
    void nothingIsLostOrOutOfOrderAndAGracefulEndRepeatsNothing(RepetitionInfo repetition) {
        Random random = new Random(repetition.getCurrentRepetition());
        Ending ending = Ending.values()[repetition.getCurrentRepetition() % Ending.values().length];
        int keys = 1 + random.nextInt(20);
        int turningPoint = random.nextInt(RECORDS);
        consumer.setMaxPollRecords(1 + random.nextInt(200));
        start(
                options(1 + random.nextInt(16)).withWindow(1 + random.nextInt(100)),
                record -> handle(record, keys, turningPoint, ending),
                0);

        consumer.send(
                0,
                0,
                IntStream.range(0, RECORDS).mapToObj(offset -> offset % keys).toArray());
        trigger.join();
        end(ending);

        await("the close", consumer::closed);
        long committed = Math.max(0, consumer.committedOffset(0));
        assertThat(faults).isEmpty();
        assertThat(Stream.concat(started.stream(), discarded.stream().map(String::valueOf)))
                .doesNotHaveDuplicates();
        assertThat(finished.stream().filter(offset -> offset < committed)).hasSize((int) committed);
        switch (ending) {
            case STOP, REVOKE -> assertThat(started).hasSize((int) committed);
            case FAIL -> assertThat(committed).isEqualTo(turningPoint);
            case CANCEL, LOSE -> {}
        }
    }

    private void end(Ending ending) {
        switch (ending) {
            case STOP -> stop.tryEmitEmpty();
            case REVOKE -> consumer.own().thenRun(stop::tryEmitEmpty).join();
            case LOSE ->
                consumer.inPoll(() -> consumer.losePartitions(names(0)))
                        .thenRun(stop::tryEmitEmpty)
                        .join();
            case CANCEL -> running.cancel(false);
            case FAIL -> assertThat(awaitEnd()).hasMessage("planned");
        }
    }

    private Mono<?> handle(ConsumerRecord<Object, String> record, int keys, int turningPoint, Ending ending) {
        long offset = record.offset();
        started.add(record.value());
        if (offset >= keys && !finished.contains(offset - keys)) {
            faults.add(offset + " started before its predecessor had finished");
        }
        Mono<?> work = Mono.fromRunnable(() -> {
            if (offset == turningPoint && trigger.complete(null) && ending == Ending.FAIL) {
                throw new IllegalStateException("planned");
            }
            finished.add(offset);
        });
        return offset % 3 == 0 ? work : work.subscribeOn(Schedulers.parallel());
    }
}
