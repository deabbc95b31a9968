package io.ringflow.ring;

import static io.ringflow.ring.Rings.assertEmptyAndSound;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;

import io.ringflow.testing.Threads;
import java.util.Collections;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class RingNameTest {
    @AfterEach
    void freeTheNames() {
        Stream.of("rx", "tx").forEach(name -> Ring.lookup(name).ifPresent(Ring::unregister));
    }

    @EveryModePair
    void aNamedRingIsFoundUntilItIsUnregistered(Modes modes) {
        Ring<Integer> ring = modes.builder(2).name("rx").build();
        assertThat(Ring.<Integer>lookup("rx")).containsSame(ring);
        ring.unregister();
        assertThat(Ring.lookup("rx")).isEmpty();
        assertThat(Ring.names()).doesNotContain("rx");
        assertEmptyAndSound(ring);
    }

    @Test
    void namesAreASortedSnapshot() {
        Ring<Integer> tx = named("tx");
        named("rx");
        List<String> names = Ring.names();
        tx.unregister();
        assertThat(names).isSorted().contains("rx", "tx");
    }

    @Test
    void aNameInUseIsRefusedAndStaysWithItsRing() {
        Ring<Integer> first = named("rx");
        assertThatIllegalStateException().isThrownBy(() -> named("rx")).withMessageContaining("\"rx\"");
        assertThat(Ring.<Integer>lookup("rx")).containsSame(first);
    }

    @Test
    void unregisteringAgainLeavesTheNextOwnerAlone() {
        Ring<Integer> first = named("rx");
        first.unregister();
        Ring<Integer> second = named("rx");
        first.unregister();
        assertThat(Ring.<Integer>lookup("rx")).containsSame(second);
    }

    @Test
    void anUnnamedRingIsNeverRegistered() {
        List<String> before = Ring.names();
        Ring<Integer> ring = Ring.builder(1).build();
        assertThat(Ring.names()).isEqualTo(before);
        ring.unregister();
        assertThat(Ring.names()).isEqualTo(before);
    }

    @Test
    void aBlankOrNullNameIsRefused() {
        assertThatIllegalArgumentException().isThrownBy(() -> named(" ")).withMessageContaining("blank");
        assertThatNullPointerException().isThrownBy(() -> Ring.lookup(null));
    }

    @Test
    void oneOfManyRacingBuildersGetsTheName() {
        Queue<Ring<Integer>> winners = new ConcurrentLinkedQueue<>();
        AtomicInteger losers = new AtomicInteger();
        Threads.race(Collections.nCopies(8, () -> {
            try {
                winners.add(named("rx"));
            } catch (IllegalStateException taken) {
                losers.incrementAndGet();
            }
        }));
        assertThat(winners).containsExactly(Ring.<Integer>lookup("rx").orElseThrow());
        assertThat(losers).hasValue(7);
    }

    private static Ring<Integer> named(String name) {
        return Ring.builder(1).name(name).build();
    }
}
