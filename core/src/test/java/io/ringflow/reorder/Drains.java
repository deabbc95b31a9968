package io.ringflow.reorder;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

/** A buffer's drains as lists. They fill their array from index 1, so that a slip in the offset shows. */
final class Drains {
    private Drains() {}

    static List<Long> drain(ReorderBuffer<Long> buffer, int max) {
        Long[] out = new Long[max + 2];
        return taken(out, buffer.drain(out, 1, max));
    }

    static List<Long> drainUpTo(ReorderBuffer<Long> buffer, long bound, int max) {
        Long[] out = new Long[max + 2];
        return taken(out, buffer.drainUpTo(bound, out, 1, max));
    }

    private static List<Long> taken(Long[] out, int count) {
        assertThat(Stream.of(out).filter(Objects::nonNull).count())
                .as("elements written")
                .isEqualTo(count);
        return List.of(Arrays.copyOfRange(out, 1, 1 + count));
    }
}
