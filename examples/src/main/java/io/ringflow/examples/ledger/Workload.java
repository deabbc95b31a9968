package io.ringflow.examples.ledger;

import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;

/** Makes up transfers, the same ones for the same seed. */
final class Workload {

    static final int LONGEST_DELAY_MILLIS = 5;

    private static final int HOT_ACCOUNTS = 3;
    private static final int HOT_PERCENT = 30;
    private static final int LARGEST_AMOUNT = 100;

    private final int accounts;
    private final Random random;

    Workload(int accounts, long seed) {
        this.accounts = accounts;
        random = new Random(seed);
    }

    int hotAccounts() {
        return Math.min(HOT_ACCOUNTS, accounts);
    }

    List<Transfer> transfers(int count) {
        return IntStream.range(0, count)
                .mapToObj(number -> new Transfer(number, nextAccount(), nextAmount(), nextDelay()))
                .toList();
    }

    private int nextAccount() {
        boolean hot = accounts == hotAccounts() || random.nextInt(100) < HOT_PERCENT;
        return hot ? random.nextInt(hotAccounts()) : random.nextInt(hotAccounts(), accounts);
    }

    private long nextAmount() {
        long amount = 1L + random.nextInt(LARGEST_AMOUNT);
        return random.nextBoolean() ? amount : -amount;
    }

    private Duration nextDelay() {
        return Duration.ofMillis(1L + random.nextInt(LONGEST_DELAY_MILLIS));
    }
}
