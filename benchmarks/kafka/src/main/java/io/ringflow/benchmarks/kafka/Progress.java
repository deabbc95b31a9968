package io.ringflow.benchmarks.kafka;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/** Counts the records that a consumer has handled, and checks that each key's came in order, once. */
final class Progress {
    final CompletableFuture<Void> begun = new CompletableFuture<>();
    final CompletableFuture<Void> done = new CompletableFuture<>();

    private final int[] nextOfKey;
    private final int recordsOfKey;
    private final AtomicInteger keysLeft;

    Progress(int records, int keys) {
        nextOfKey = new int[keys];
        recordsOfKey = records / keys;
        keysLeft = new AtomicInteger(keys);
    }

    void handled(String keyText, String valueText) {
        int key = Integer.parseInt(keyText);
        int value = Integer.parseInt(valueText);
        if (value != nextOfKey[key]++) {
            done.completeExceptionally(new IllegalStateException("Key " + key + " is out of order at " + value));
        } else if (value == 0) {
            begun.complete(null);
        } else if (value == recordsOfKey - 1 && keysLeft.decrementAndGet() == 0) {
            done.complete(null);
        }
    }

    static void await(CompletableFuture<Void> moment) {
        moment.orTimeout(1, TimeUnit.MINUTES).join();
    }
}
