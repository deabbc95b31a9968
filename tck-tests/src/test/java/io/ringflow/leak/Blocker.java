package io.ringflow.leak;

import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;

/** Blocks a few of a stage's mappers as the faults draw near, so that interrupts have something to hit. */
final class Blocker {
    private static final int BLOCKS = 4;
    private static final Duration NAP = Duration.ofNanos(300_000);

    /** Only a lost interrupt waits this out. */
    private static final Duration PATIENCE = Duration.ofSeconds(20);

    private final Ledger ledger;
    private final Referee behind;
    private final int blockFrom;
    private final AtomicInteger blocksLeft = new AtomicInteger(BLOCKS);

    Blocker(Scene scene, Referee behind) {
        this.behind = behind;
        ledger = scene.ledger;
        blockFrom = scene.nearCrisis();
    }

    /** Once interrupted it throws, or returns with the flag still set: the stage must clear up after either. */
    void blockIfDue(Item item, boolean behindFailure) {
        if ((behindFailure || ledger.progress() >= blockFrom) && blocksLeft.getAndDecrement() > 0 && block(item)) {
            ledger.countInterrupt();
            if (item.number % 2 == 0) {
                throw new IllegalStateException("The mapper of item " + item.number + " was interrupted");
            }
        }
    }

    private boolean block(Item item) {
        if (awaitInterrupt(NAP)) {
            return true;
        }
        if (behind.isOver() && !awaitInterrupt(PATIENCE)) {
            ledger.report("The stream is over, but the mapper of item " + item.number + " was never interrupted");
        }
        return Thread.currentThread().isInterrupted();
    }

    private static boolean awaitInterrupt(Duration limit) {
        long deadline = System.nanoTime() + limit.toNanos();
        while (!Thread.currentThread().isInterrupted() && deadline - System.nanoTime() > 0) {
            LockSupport.parkNanos(deadline - System.nanoTime());
        }
        return Thread.currentThread().isInterrupted();
    }
}
