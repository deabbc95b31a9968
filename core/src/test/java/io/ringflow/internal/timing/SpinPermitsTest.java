package io.ringflow.internal.timing;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class SpinPermitsTest {
    private static final int PAIRS = Math.max(1, Runtime.getRuntime().availableProcessors() / 2);
    private static final long NOW = 5_000_000_000L;

    private final SpinPermits permits = new SpinPermits();

    @Test
    void asManyPermitsAreValidAsThereArePairsOfCores() {
        assertThat(permits.isValid(0)).isFalse();
        List<Integer> issued =
                Stream.generate(() -> permits.acquire(NOW)).limit(PAIRS).toList();
        assertThat(issued).allMatch(permits::isValid);

        int newcomer = permits.acquire(NOW);

        assertThat(permits.isValid(newcomer)).isTrue();
        assertThat(issued).filteredOn(permits::isValid).isEqualTo(issued.subList(1, PAIRS));
    }

    @Test
    void itIsUncontendedOnceNobodyHasAcquiredForATimeSlice() {
        permits.acquire(NOW);

        assertThat(permits.isUncontended(NOW + TimeSlice.LENGTH_NANOS)).isFalse();
        assertThat(permits.isUncontended(NOW + TimeSlice.LENGTH_NANOS + 1)).isTrue();
    }
}
