package io.ringflow.reorder;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import org.junit.jupiter.api.Test;

/**
 * Replays a recording of what DPDK's {@code rte_reorder} answered to traffic with 32-bit numbers. The recording is not
 * in the repository. Besides {@code #} comments, it has three kinds of line:
 *
 * <pre>
 * case window 16 start 4294967290
 * insert 4294967290 -> accepted      (or: late)
 * drain 10 -> 4294967290 4294967291
 * </pre>
 */
class DpdkTraceTest {
    private static final String PROPERTY = "ringflow.dpdk.trace";

    /** From this module's folder, where tests run. */
    private static final String DEFAULT_PATH = "../../shared/data/dpdk-reorder-trace.txt";

    private ReorderBuffer<Long> buffer;

    @Test
    void agreesWithEveryRecordedAnswer() throws IOException {
        Path trace = Path.of(System.getProperty(PROPERTY, DEFAULT_PATH))
                .toAbsolutePath()
                .normalize();
        assumeTrue(Files.exists(trace), () -> "No DPDK trace at " + trace + "; give its path with -D" + PROPERTY);
        List<String> lines = Files.readAllLines(trace);
        assertThat(lines).anyMatch(line -> line.startsWith("insert")).anyMatch(line -> line.startsWith("drain"));
        for (int index = 0; index < lines.size(); index++) {
            String line = lines.get(index).strip();
            if (!line.isEmpty() && !line.startsWith("#")) {
                replay(List.of(line.split(" ", -1)), "line " + (index + 1) + ": " + line);
            }
        }
    }

    private void replay(List<String> words, String where) {
        switch (words.get(0)) {
            case "case" ->
                buffer = ReorderBuffer.startingAt(Long.parseLong(words.get(4)))
                        .window(Integer.parseInt(words.get(2)))
                        .sequenceBits(32)
                        .build();
            case "insert" ->
                assertThat(insert(Long.parseLong(words.get(1)))).as(where).isEqualTo(words.get(3));
            case "drain" ->
                assertThat(Drains.drain(buffer, Integer.parseInt(words.get(1))))
                        .as(where)
                        .isEqualTo(words.stream().skip(3).map(Long::valueOf).toList());
            default -> throw new AssertionError("Cannot read " + where);
        }
    }

    private String insert(long sequence) {
        InsertResult result = buffer.insert(sequence, sequence);
        return result.accepted() ? "accepted" : result.name().toLowerCase(Locale.ROOT);
    }
}
