package io.ringflow.examples;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class NumbersTest {
    @Test
    void whatIsLeftOutHasItsDefault() {
        Numbers numbers = new Numbers(List.of("9"), "A", "B");

        assertThat(numbers.get("A", 5, 1, 9)).isEqualTo(9);
        assertThat(numbers.get("B", 5, 1, 9)).isEqualTo(5);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "0", "10", "-1", "1.5", "many", "4294967297", "99999999999999999999"})
    void aBadValueIsNamedWithItsRange(String text) {
        assertThatExceptionOfType(Failure.class)
                .isThrownBy(() -> new Numbers(List.of(text), "A").get("A", 5, 1, 9))
                .withMessage("A must be a whole number from 1 to 9, but was '" + text + "'")
                .returns(2, Failure::status);
    }

    @Test
    void extraArgumentsAreRefused() {
        assertThatExceptionOfType(Failure.class)
                .isThrownBy(() -> new Numbers(List.of("1", "2"), "A"))
                .withMessage("expected at most A, but got [1, 2]");
    }
}
