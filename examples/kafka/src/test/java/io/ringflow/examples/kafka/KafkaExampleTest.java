package io.ringflow.examples.kafka;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.util.List;
import org.junit.jupiter.api.Test;

class KafkaExampleTest {
    @Test
    void onARealBrokerNothingIsLostOrReorderedWhenOneOfTwoConsumersDies() throws Exception {
        ByteArrayOutputStream report = new ByteArrayOutputStream();

        new KafkaExample().run(List.of(), new PrintStream(report, true, UTF_8));

        assertThat(report.toString(UTF_8))
                .containsSubsequence("died without committing", "ended with 4 partitions", "Verified", "at least once");
    }

    @Test
    void refusesWhatIsNotAnAddress() {
        assertThatThrownBy(() -> new KafkaExample().run(List.of("no port"), System.out))
                .hasMessageContainingAll("HOST:PORT", "no port");
    }

    @Test
    void theLedgerAllowsRepeatsButNoSkips() {
        Ledger ledger = new Ledger();
        List.of(0, 1, 2).forEach(index -> ledger.add("A", "key", index));

        assertThatThrownBy(() -> ledger.add("B", "key", 4)).hasMessageContaining("before record 3");
        ledger.add("B", "key", 1);
        assertThatThrownBy(() -> ledger.add("B", "key", 3)).hasMessageContaining("before record 2");
        assertThat(ledger.distinct()).isEqualTo(3);
        assertThat(ledger.repeated()).isOne();
    }
}
