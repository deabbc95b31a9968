package io.ringflow.internal;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.openjdk.jol.info.GraphLayout;

class GrowingSlotsTest {
    private GrowingSlots<Long> slots;
    private long admitted;
    private long done;

    private void add() {
        if (slots.needsRoom(admitted)) {
            slots.makeRoom(admitted, done);
        }
        assertThat(slots.getAndSet(admitted, admitted)).isNull();
        admitted++;
    }

    private void remove() {
        assertThat(slots.poll(done)).isEqualTo(done);
        done++;
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 4, 5, 16, 17, 100, 1024, 1500})
    void eachPositionInUseHasASlotOfItsOwn(int capacity) {
        SplittableRandom random = new SplittableRandom(capacity);
        slots = new GrowingSlots<>(capacity);
        for (int load = 1; load <= 2 * capacity; load += 1 + load / 8) {
            for (long left = Math.min(random.nextInt(load + 1), capacity - (admitted - done)); left > 0; left--) {
                add();
            }
            for (long left = random.nextLong(admitted - done + 1); left > 0; left--) {
                remove();
            }
        }
        while (admitted - done < capacity) {
            add();
        }
        while (done < admitted) {
            remove();
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 4, 5, 19, 20, 21, 84})
    void aMarkInTheSlotAfterTheLastItemIsFoundByTheNextItem(int burst) {
        slots = new GrowingSlots<>(1024);
        for (int left = burst; left > 0; left--) {
            add();
        }
        assertThat(slots.fillIfEmpty(admitted, -1L)).isNull();

        slots.makeRoom(admitted, done);

        assertThat(slots.getVolatile(admitted)).isEqualTo(-1L);
    }

    @Test
    void aTrickleNeverMakesThemGrow() {
        slots = new GrowingSlots<>(1 << 30);
        long size = GraphLayout.parseInstance(slots).totalSize();

        for (int round = 0; round < 5_000; round++) {
            add();
            add();
            remove();
            remove();
        }

        assertThat(GraphLayout.parseInstance(slots).totalSize()).isEqualTo(size).isLessThan(200);
    }
}
