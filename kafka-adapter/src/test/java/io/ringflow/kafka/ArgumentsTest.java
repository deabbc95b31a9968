package io.ringflow.kafka;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.apache.kafka.common.KafkaException;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;

class ArgumentsTest {
    private static final KafkaOptions OPTIONS = KafkaOptions.concurrency(8);

    private static Mono<Void> consume(Map<String, ?> config, String... topics) {
        return RingKafka.consume(config, Arrays.asList(topics), record -> Mono.empty(), OPTIONS);
    }

    @Test
    void aGroupIsRequired() {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> consume(Map.of(), "a"))
                .withMessageContainingAll("group.id", "not set");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> consume(Map.of("group.id", " "), "a"))
                .withMessageContainingAll("group.id", "blank");
    }

    @Test
    void autoCommitIsRefusedHoweverItIsSpelled() {
        assertThat(List.<Object>of(true, "true", " TRUE "))
                .allSatisfy(value -> assertThatIllegalArgumentException()
                        .isThrownBy(() -> consume(Map.of("group.id", "g", "enable.auto.commit", value), "a"))
                        .withMessageContainingAll("enable.auto.commit", value.toString()));
        assertThat(consume(Map.of("group.id", "g", "enable.auto.commit", "False"), "a"))
                .isNotNull();
    }

    @Test
    void autoCommitIsTurnedOffAndFetchesAreShortUnlessTheyWereTuned() {
        assertThat(RingKafka.settingsFrom(Map.of("group.id", "g")))
                .containsEntry("enable.auto.commit", false)
                .containsEntry("fetch.max.wait.ms", 50);
        assertThat(RingKafka.settingsFrom(Map.of("group.id", "g", "fetch.max.wait.ms", "900")))
                .containsEntry("fetch.max.wait.ms", "900");
        assertThat(RingKafka.settingsFrom(Map.of("group.id", "g", "fetch.min.bytes", 4096)))
                .doesNotContainKey("fetch.max.wait.ms");
    }

    @Test
    void topicsMustBeNamed() {
        Map<String, ?> config = Map.of("group.id", "g");
        assertThatIllegalArgumentException().isThrownBy(() -> consume(config)).withMessageContainingAll("topics", "[]");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> consume(config, "a", ""))
                .withMessageContaining("[\"a\", \"\"]");
    }

    @Test
    void aSettingThatKafkaRefusesIsTheMonosError() {
        Throwable error = consume(Map.of("group.id", "g", "max.poll.records", -1), "a")
                .toFuture()
                .handle((nothing, thrown) -> thrown)
                .join();

        assertThat(error).isInstanceOf(KafkaException.class);
    }

    @Test
    void optionsNameWhatIsWrong() {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> KafkaOptions.concurrency(0))
                .withMessageContainingAll("concurrency", "was 0");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> OPTIONS.withWindow(-3))
                .withMessageContainingAll("window", "was -3");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> OPTIONS.withGrace(Duration.ofSeconds(-1)))
                .withMessageContainingAll("grace", "PT-1S");
    }

    @Test
    void optionsHaveTheirDefaultsAndAreImmutable() {
        KafkaOptions changed = OPTIONS.withWindow(5).withOrder(RecordOrder.NONE).withGrace(Duration.ZERO);

        assertThat(changed).hasToString("KafkaOptions[concurrency=8, order=NONE, window=5, grace=PT0S]");
        assertThat(OPTIONS).hasToString("KafkaOptions[concurrency=8, order=KEY, window=1024, grace=PT20S]");
        assertThat(KafkaOptions.concurrency(1000).window()).isEqualTo(4000);
    }
}
