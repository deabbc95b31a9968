package io.ringflow.examples.pipe;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.util.List;
import org.junit.jupiter.api.Test;

class PipeTest {
    @Test
    void everyMessageIsAccountedForThoughEachSideIsKilled() throws Exception {
        ByteArrayOutputStream report = new ByteArrayOutputStream();

        new PipeExample().run(List.of("5000"), new PrintStream(report, true, UTF_8));

        assertThat(report.toString(UTF_8))
                .containsSubsequence("Killed the writer", "Killed the reader", "source within", "Verified: all 5");
    }
}
