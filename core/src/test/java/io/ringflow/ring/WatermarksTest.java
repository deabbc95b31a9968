package io.ringflow.ring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class WatermarksTest {
    @ParameterizedTest
    @CsvSource({"0, 1", "250, 750", "1073741823, 1073741824"})
    void keepsLegalLevels(int low, int high) {
        Watermarks marks = Watermarks.of(low, high);
        assertThat(List.of(marks.low(), marks.high())).containsExactly(low, high);
        assertThat(marks.isNone()).isFalse();
        assertThat(marks).hasToString("Watermarks.of(%d, %d)", low, high);
    }

    @ParameterizedTest
    @ValueSource(ints = {0, -1, (1 << 30) + 1, Integer.MIN_VALUE})
    void refusesABadHighMark(int high) {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> Watermarks.of(0, high))
                .withMessage("high must be from 1 to 1073741824, but was " + high);
    }

    @ParameterizedTest
    @ValueSource(ints = {-1, 8, 9})
    void refusesABadLowMark(int low) {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> Watermarks.of(low, 8))
                .withMessageStartingWith("low")
                .withMessageEndingWith("must be from 0 to 7, but was " + low);
    }

    @Test
    void aListenerMakesNewMarksAtTheSameLevels() {
        Watermarks plain = Watermarks.of(1, 2);
        Signals listener = new Signals();
        Watermarks heard = plain.withListener(listener);
        assertThat(heard.listener()).isSameAs(listener);
        assertThat(heard).hasToString("Watermarks.of(1, 2)");
        assertThat(plain.listener()).isNotNull().isNotSameAs(listener);
        assertThatNullPointerException()
                .isThrownBy(() -> plain.withListener(null))
                .withMessage("listener");
    }

    @Test
    void noneStaysNoneWithAListener() {
        assertThat(Watermarks.none().isNone()).isTrue();
        assertThat(Watermarks.none().withListener(new Signals()).isNone()).isTrue();
    }
}
