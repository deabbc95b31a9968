package io.ringflow.internal.timing;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class SpinPermitsTest {
    private static final int PAIRS = Math.max(1, Runtime.getRuntime().availableProcessors() / 2);
    private static final long NOW = 5_000_000_000L;

    private final SpinPermits rota = new SpinPermits();

    @Test
    void asManyTicketsAreGoodAsThereArePairsOfCores() {
        assertThat(rota.isGood(0)).isFalse();
        List<Integer> tickets =
                Stream.generate(() -> rota.draw(NOW)).limit(PAIRS).toList();
        assertThat(tickets).allMatch(rota::isGood);

        int newcomer = rota.draw(NOW);

        assertThat(rota.isGood(newcomer)).isTrue();
        assertThat(tickets).filteredOn(rota::isGood).isEqualTo(tickets.subList(1, PAIRS));
    }

    @Test
    void itIsCalmOnceNobodyHasDrawnForATimeSlice() {
        rota.draw(NOW);

        assertThat(rota.isCalm(NOW + TimeSlice.LENGTH_NANOS)).isFalse();
        assertThat(rota.isCalm(NOW + TimeSlice.LENGTH_NANOS + 1)).isTrue();
    }
}
