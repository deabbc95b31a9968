package io.ringflow.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.internal.timing.ContentionBackoff;
import io.ringflow.stream.internal.flow.InputCounts;
import io.ringflow.stream.internal.flow.OutputCounts;
import io.ringflow.testing.Fields;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.openjdk.jol.info.ClassLayout;
import org.openjdk.jol.info.FieldLayout;
import org.openjdk.jol.vm.VM;

/** Pins the padding that keeps hot fields on cache lines of their own, as the running JVM lays it out. */
class LayoutTest {
    private static final int CACHE_LINE = 64;
    private static final int TWO_CACHE_LINES = 2 * CACHE_LINE;

    @Test
    void aSidesCursorsLieTogetherAndApartFromEverythingElse() throws ClassNotFoundException {
        assertIsolated(
                Class.forName("io.ringflow.ring.internal.Side"),
                "head",
                "tail",
                "limit",
                "backoffsToSkip",
                "nextSkips");
    }

    @Test
    void theCountsOfABackoffInAFieldLieApartFromEverythingElse() {
        assertIsolated(ContentionBackoff.padded().getClass(), "backoffsToSkip", "nextSkips");
    }

    @Test
    void aStagesCountsHaveCacheLinesOfTheirOwn() {
        assertPadded(OutputCounts.class, "demanded", "spent", "withoutDemand", "emitted", "waiting");
        assertPadded(InputCounts.class, "requesting", "requested", "arrived", "inspecting");
    }

    /** A long that ends a line has 56 bytes before it, and one that begins a line has 56 behind it. */
    private static void assertPadded(Class<?> type, String... names) {
        ClassLayout layout = ClassLayout.parseClass(type);

        assertThat(names)
                .allMatch(name -> offsetOf(layout, name) + Long.BYTES >= CACHE_LINE
                        && offsetOf(layout, name) + CACHE_LINE <= layout.instanceSize());
    }

    private static long offsetOf(ClassLayout layout, String name) {
        return layout.fields().stream()
                .filter(field -> field.name().equals(name))
                .findFirst()
                .orElseThrow()
                .offset();
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 3, 64, 1000})
    void slotsLeaveBothEndsOfTheirArrayUnused(int capacity) {
        Slots<String> slots = new Slots<>(capacity);
        int length = Slots.lengthFor(capacity);
        for (long position = -length; position < length; position++) {
            slots.setPlain(position, "single");
        }
        slots.copyIn(length - 1, Collections.nCopies(length, "batch").toArray(), 0, length);

        Object[] array = Fields.read(slots, "array", Object[].class);
        int[] used = IntStream.range(0, array.length)
                .filter(index -> array[index] != null)
                .toArray();
        long slotSize = VM.current().arrayIndexScale(Object.class.getName());
        assertThat(used).hasSize(length);
        assertThat(used[0] * slotSize).isGreaterThanOrEqualTo(TWO_CACHE_LINES);
        assertThat((array.length - 1 - used[length - 1]) * slotSize).isGreaterThanOrEqualTo(TWO_CACHE_LINES);
    }

    private static void assertIsolated(Class<?> type, String... names) {
        ClassLayout layout = ClassLayout.parseClass(type);
        List<FieldLayout> hot = layout.fields().stream()
                .filter(field -> List.of(names).contains(field.name()))
                .toList();
        assertThat(hot).hasSameSizeAs(names);
        long start = hot.get(0).offset();
        long end = start + hot.stream().mapToLong(FieldLayout::size).sum();

        assertThat(start - layout.headerSize()).isGreaterThanOrEqualTo(TWO_CACHE_LINES);
        assertThat(layout.instanceSize() - end).isGreaterThanOrEqualTo(TWO_CACHE_LINES);
        assertThat(hot).allMatch(field -> field.offset() < end, "contiguous");
        assertThat(layout.fields())
                .filteredOn(field -> field.offset() + field.size() > start - TWO_CACHE_LINES)
                .filteredOn(field -> field.offset() < end + TWO_CACHE_LINES)
                .filteredOn(field -> !isPadding(field))
                .containsExactlyElementsOf(hot);
    }

    private static boolean isPadding(FieldLayout field) {
        return field.name().matches("(header|p|q)\\d+");
    }
}
