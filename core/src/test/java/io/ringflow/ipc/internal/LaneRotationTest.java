package io.ringflow.ipc.internal;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LaneRotationTest {
    private int looks;

    @Test
    void oneBusyLaneOf1024CostsAFewLooksForEachMessage() {
        LaneRotation rotation = new LaneRotation(1024, lane -> ++looks > 0 && lane == 700);

        for (int message = 0; message < 10_000; message++) {
            assertThat(rotation.nextLane()).isEqualTo(700);
        }

        assertThat(looks).isLessThan(4 * 10_000);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 8, 64})
    void noMessageIsMissedAndNoLaneWaitsLong(int lanes) {
        Random random = new Random(lanes);
        int[] held = new int[lanes];
        int[] waited = new int[lanes];
        LaneRotation rotation = new LaneRotation(lanes, lane -> held[lane] > 0);

        for (int turn = 0; turn < 5000; turn++) {
            if (random.nextInt(50) == 0) {
                held[random.nextInt(lanes)] += random.nextBoolean() ? 1 : 90;
            }
            int served = rotation.nextLane();
            if (served == LaneRotation.NONE) {
                assertThat(held).containsOnly(0);
                continue;
            }
            assertThat(held[served]--).isPositive();
            for (int lane = 0; lane < lanes; lane++) {
                waited[lane] = lane == served || held[lane] == 0 ? 0 : waited[lane] + 1;
                if (waited[lane] > lanes + lanes / 2) {
                    throw new AssertionError("Lane " + lane + " starves at turn " + turn);
                }
            }
        }
    }
}
