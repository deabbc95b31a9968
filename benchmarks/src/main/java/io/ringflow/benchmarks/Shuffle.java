package io.ringflow.benchmarks;

import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;

/** Numbers out of order, as parallel paths would leave them. */
final class Shuffle {
    private Shuffle() {}

    /** Returns the numbers below {@code count}, with each block shuffled by a fixed seed. */
    static Integer[] inBlocks(int count, int block) {
        Integer[] items = Items.upTo(count);
        List<Integer> view = Arrays.asList(items);
        Random random = new Random(1);
        for (int from = 0; from < count; from += block) {
            Collections.shuffle(view.subList(from, Math.min(count, from + block)), random);
        }
        return items;
    }
}
