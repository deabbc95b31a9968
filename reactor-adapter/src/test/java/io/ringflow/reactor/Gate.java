package io.ringflow.reactor;

import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;

/** Holds threads until the test lets them go: a slow item, a busy worker or a blocked source, with no clock. */
final class Gate {
    private final CountDownLatch opened = new CountDownLatch(1);
    private final AtomicInteger arrivals = new AtomicInteger();
    private volatile boolean interrupted;

    void pass() {
        arrivals.incrementAndGet();
        try {
            opened.await();
        } catch (InterruptedException interruption) {
            interrupted = true;
            Thread.currentThread().interrupt();
        }
    }

    /** Returns the item, which is slow if the condition holds. */
    <T> T passIf(boolean slow, T item) {
        if (slow) {
            pass();
        }
        return item;
    }

    void awaitArrivals(int count) {
        Await.until(() -> count + " arrivals at the gate, after " + arrivals, () -> arrivals.get() >= count);
    }

    int arrivals() {
        return arrivals.get();
    }

    boolean sawInterrupt() {
        return interrupted;
    }

    void open() {
        opened.countDown();
    }
}
