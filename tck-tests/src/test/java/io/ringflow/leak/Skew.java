package io.ringflow.leak;

import java.util.SplittableRandom;

/**
 * How items are spread over keys. A key follows from the item's number alone, so any part of a trial can work it out.
 *
 * @param keys how many there are
 * @param scattered whether items pick keys at random, with half of them on the first, and not in rotation
 * @param nullEvery one in this many items has no key
 */
record Skew(int keys, boolean scattered, int nullEvery) {
    static final int NO_KEY = -1;
    static final Skew ONE_KEY = new Skew(1, false, Plan.NEVER);
    static final Skew NO_KEYS = new Skew(1, false, 1);

    static Skew draw(SplittableRandom random, int numbers) {
        int nullEvery = random.nextInt(3) == 0 ? random.nextInt(2, 6) : Plan.NEVER;
        return switch (random.nextInt(8)) {
            case 0 -> ONE_KEY;
            case 1 -> NO_KEYS;
            case 2 -> new Skew(numbers + 1, false, nullEvery);
            case 3, 4 -> new Skew(random.nextInt(5, 200), random.nextBoolean(), nullEvery);
            default -> new Skew(random.nextInt(2, 5), random.nextBoolean(), nullEvery);
        };
    }

    int keyOf(int number) {
        if ((number + 1) % nullEvery == 0) {
            return NO_KEY;
        }
        if (!scattered) {
            return number % keys;
        }
        SplittableRandom random = new SplittableRandom(number);
        return random.nextBoolean() ? 0 : random.nextInt(keys);
    }

    /** Returns whether two of this many different numbers may share a key. */
    boolean repeatsWithin(int numbers) {
        return nullEvery > 1 && (scattered || keys < numbers);
    }
}
