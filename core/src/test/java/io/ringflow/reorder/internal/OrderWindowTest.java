package io.ringflow.reorder.internal;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.SplittableRandom;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class OrderWindowTest {
    @ParameterizedTest
    @ValueSource(ints = {1, 63, 64, 65, 1000, 4096})
    void aGrowingWindowAnswersAsAFullOneDoes(int window) {
        SplittableRandom random = new SplittableRandom(window);
        OrderWindow<Integer> growing = OrderWindow.growing(window, Long.SIZE);
        OrderWindow<Integer> full = OrderWindow.full(window, Long.SIZE);

        for (int step = 1; step <= 2 * window + 200; step++) {
            int offset = random.nextInt(Math.min(window, step));
            int anywhere = random.nextInt(window);
            assertThat(growing.put(offset, step)).isEqualTo(full.put(offset, step));
            assertThat(growing.peek(anywhere)).isEqualTo(full.peek(anywhere));
            assertThat(growing.nextHeld(anywhere, window)).isEqualTo(full.nextHeld(anywhere, window));
            assertThat(growing.countBelow(anywhere)).isEqualTo(full.countBelow(anywhere));
            if (random.nextBoolean()) {
                assertThat(growing.takeFirst()).isEqualTo(full.takeFirst());
            }
            assertThat(growing.size()).isEqualTo(full.size());
        }
    }
}
