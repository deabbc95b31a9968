package io.ringflow.leak;

import java.util.SplittableRandom;
import java.util.stream.IntStream;

/**
 * How the input of a resequencing trial is spoiled. It is shuffled within the window and has duplicates; if a gap timeout
 * is there to get past them, it also has losses. With a warm-up, the stage is not told where it starts.
 */
record Disorder(int window, boolean timed, boolean warmsUp) {
    static final Disorder NONE = new Disorder(1, false, false);

    int[] numbers(int count, SplittableRandom random) {
        int[] shuffled = new int[count];
        for (int number = 0; number < count; number++) {
            int other = number - random.nextInt(number % window + 1);
            shuffled[number] = shuffled[other];
            shuffled[other] = number;
        }
        int rarity = Math.max(10, count / 20);
        IntStream.Builder sent = IntStream.builder();
        for (int number : shuffled) {
            int roll = random.nextInt(rarity);
            if (roll != 0 || !timed) {
                sent.add(number);
            }
            if (roll == 1) {
                sent.add(number);
            }
        }
        return sent.build().toArray();
    }
}
