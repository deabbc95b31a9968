package io.ringflow.stream;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;

import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ResequenceOptionsTest {
    private final ResequenceOptions options = ResequenceOptions.startingAtFirstSeen();

    @Test
    void hasTheDocumentedDefaults() {
        assertThat(options.start()).isEmpty();
        assertThat(options.window()).isEqualTo(1024);
        assertThat(options.sequenceBits()).isEqualTo(64);
        assertThat(options.gaps()).isEqualTo(GapPolicy.FAIL);
        assertThat(options.gapTimeout()).isEmpty();
        assertThat(options.late()).isEqualTo(LatePolicy.DISCARD);
        assertThat(options.resync()).isEmpty();
        assertThat(options.listener()).isNotNull();
    }

    @Test
    void eachChangeKeepsTheOtherSettingsAndTheOriginal() {
        ResequenceListener listener = new ResequenceListener() {};
        ResequenceOptions original = ResequenceOptions.startingAt(7);
        ResequenceOptions changed = original.withListener(listener)
                .withWindow(5)
                .withSequenceBits(16)
                .withGaps(GapPolicy.SKIP)
                .withGapTimeout(Duration.ofSeconds(2))
                .withLate(LatePolicy.EMIT)
                .withResync(1000)
                .withWindow(6);
        assertThat(changed.listener()).isSameAs(listener);
        assertThat(changed)
                .hasToString(
                        "ResequenceOptions[start=7, window=6, sequenceBits=16, gaps=SKIP, gapTimeout=PT2S, late=EMIT, resync=1000]");
        assertThat(original).hasToString(ResequenceOptions.startingAt(7).toString());
    }

    @ParameterizedTest
    @ValueSource(ints = {0, -1, (1 << 29) + 1})
    void refusesABadWindow(int window) {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> options.withWindow(window))
                .withMessage("window must be from 1 to 536870912, but was " + window);
    }

    @ParameterizedTest
    @ValueSource(ints = {7, 65, 0, -8})
    void refusesABadWidth(int bits) {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> options.withSequenceBits(bits))
                .withMessage("sequenceBits must be from 8 to 64, but was " + bits);
    }

    @Test
    void theWindowFitsHalfTheNumbersWhicheverIsSetLast() {
        assertThat(options.withSequenceBits(8).window()).isEqualTo(64);
        assertThat(options.withSequenceBits(8).withSequenceBits(16).window()).isEqualTo(1024);
        assertThat(options.withWindow(128).withSequenceBits(8).window()).isEqualTo(128);
        assertThatIllegalArgumentException()
                .isThrownBy(() -> options.withSequenceBits(8).withWindow(129))
                .withMessageContainingAll("8-bit", "from 1 to 128, but was 129");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> options.withWindow(129).withSequenceBits(8))
                .withMessageContainingAll("8-bit", "from 1 to 128, but was 129");
    }

    @ParameterizedTest
    @ValueSource(longs = {0, -1})
    void refusesATimeoutOrJumpThatIsNotPositive(long value) {
        Duration timeout = Duration.ofNanos(value);
        assertThatIllegalArgumentException()
                .isThrownBy(() -> options.withGapTimeout(timeout))
                .withMessage("gapTimeout must be positive, but was " + timeout);
        assertThatIllegalArgumentException()
                .isThrownBy(() -> options.withResync(value))
                .withMessage("maxJump must be from 1 to " + Long.MAX_VALUE + ", but was " + value);
    }

    @Test
    void refusesNullsByName() {
        assertThatNullPointerException()
                .isThrownBy(() -> options.withGaps(null))
                .withMessage("gaps");
        assertThatNullPointerException()
                .isThrownBy(() -> options.withGapTimeout(null))
                .withMessage("timeout");
        assertThatNullPointerException()
                .isThrownBy(() -> options.withLate(null))
                .withMessage("late");
        assertThatNullPointerException()
                .isThrownBy(() -> options.withListener(null))
                .withMessage("listener");
    }
}
