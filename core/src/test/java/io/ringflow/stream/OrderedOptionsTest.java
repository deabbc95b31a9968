package io.ringflow.stream;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class OrderedOptionsTest {
    private final OrderedOptions options = OrderedOptions.concurrency(8);

    @ParameterizedTest
    @CsvSource({"1, 1024", "256, 1024", "257, 1028", "268435456, 1073741824"})
    void theDefaultWindowIs1024OrFourTimesTheConcurrency(int concurrency, int window) {
        OrderedOptions defaults = OrderedOptions.concurrency(concurrency);
        assertThat(defaults.concurrency()).isEqualTo(concurrency);
        assertThat(defaults.window()).isEqualTo(window);
        assertThat(defaults.errors()).isEqualTo(ErrorMode.IN_ORDER);
    }

    @Test
    void eachChangeKeepsTheOtherSettingsAndTheOriginal() {
        String changed = "OrderedOptions[concurrency=8, window=1, errors=FAIL_FAST]";
        assertThat(options.withWindow(1).withErrors(ErrorMode.FAIL_FAST)).hasToString(changed);
        assertThat(options.withErrors(ErrorMode.FAIL_FAST).withWindow(1)).hasToString(changed);
        assertThat(options).hasToString("OrderedOptions[concurrency=8, window=1024, errors=IN_ORDER]");
    }

    @ParameterizedTest
    @ValueSource(ints = {0, -1, (1 << 28) + 1, Integer.MAX_VALUE})
    void refusesABadConcurrency(int concurrency) {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> OrderedOptions.concurrency(concurrency))
                .withMessage("concurrency must be from 1 to 268435456, but was " + concurrency);
    }

    @ParameterizedTest
    @ValueSource(ints = {0, -1, (1 << 30) + 1})
    void refusesABadWindow(int window) {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> options.withWindow(window))
                .withMessage("window must be from 1 to 1073741824, but was " + window);
        assertThatIllegalArgumentException()
                .isThrownBy(() -> options.withMaxWindow(window))
                .withMessage("maxWindow must be from 1 to 1073741824, but was " + window);
    }

    @Test
    void theLastWindowThatWasSetDecidesWhetherTheStageIsPaced() {
        assertThat(options.paced()).isTrue();
        assertThat(options.withMaxWindow(9).withWindow(5))
                .returns(false, OrderedOptions::paced)
                .returns(5, OrderedOptions::window);
        assertThat(options.withWindow(5).withMaxWindow(9).withErrors(ErrorMode.FAIL_FAST))
                .returns(true, OrderedOptions::paced)
                .hasToString("OrderedOptions[concurrency=8, maxWindow=9, errors=FAIL_FAST]");
    }

    @Test
    void interruptsAreOffUntilAskedForAndThenStayOn() {
        assertThat(options.interrupts()).isFalse();
        assertThat(options.withInterrupts().withMaxWindow(2).withWindow(3).withErrors(ErrorMode.FAIL_FAST))
                .returns(true, OrderedOptions::interrupts)
                .hasToString("OrderedOptions[concurrency=8, window=3, errors=FAIL_FAST, interrupts]");
        assertThat(options.withWindow(3).withInterrupts().paced()).isFalse();
    }

    @Test
    void refusesANullErrorMode() {
        assertThatNullPointerException()
                .isThrownBy(() -> options.withErrors(null))
                .withMessage("errors");
    }
}
