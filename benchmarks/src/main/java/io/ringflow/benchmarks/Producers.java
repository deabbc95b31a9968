package io.ringflow.benchmarks;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.Stream;

/** Threads that push items into something, and retry what is refused. */
final class Producers {
    /** How many items there are to choose from. */
    static final int BURST = 32;

    final ExecutorService threads = Executors.newCachedThreadPool();

    /** Stores items from an index, and returns how many. */
    interface Push {
        int from(int index);
    }

    /** Returns once the producers have stored this many items between them. */
    void push(int producers, int items, Runnable retry, Push push) {
        Stream.generate(() -> CompletableFuture.runAsync(() -> push(items / producers, retry, push), threads))
                .limit(producers)
                .toList()
                .forEach(CompletableFuture::join);
    }

    private static void push(int count, Runnable retry, Push push) {
        for (int sent = 0; sent < count; ) {
            int stored = push.from(sent % BURST);
            if (stored == 0) {
                retry.run();
            }
            sent += stored;
        }
    }
}
