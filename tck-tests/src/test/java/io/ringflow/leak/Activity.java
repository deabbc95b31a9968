package io.ringflow.leak;

import java.time.Duration;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;

/**
 * Counts one trial's tasks and alarms, from when they are scheduled until they end. Everything runs as one, so at zero
 * nothing can ever happen again: a stall is then a fact, found without waiting for a timeout.
 */
final class Activity {
    private final Ledger ledger;
    private final Thread owner = Thread.currentThread();
    private final AtomicInteger tasks = new AtomicInteger();
    private final AtomicInteger openWorkers = new AtomicInteger();

    Activity(Ledger ledger) {
        this.ledger = ledger;
    }

    Executor counting(Executor executor) {
        return task -> executor.execute(new Ticket(task));
    }

    /** For a task to ask whether it is the only one left. */
    boolean isAlone() {
        return tasks.get() == 1;
    }

    /** Returns false if there are still tasks when the time is up. For the thread that made this object. */
    boolean awaitRest(Duration patience) {
        long deadline = System.nanoTime() + patience.toNanos();
        // A zero is not read again, since a mapped ring's own thread may schedule a task at any time.
        while (tasks.get() > 0) {
            long left = deadline - System.nanoTime();
            if (left <= 0) {
                return false;
            }
            LockSupport.parkNanos(left);
        }
        return true;
    }

    void countWorkers(int change) {
        openWorkers.addAndGet(change);
    }

    int openWorkers() {
        return openWorkers.get();
    }

    /** A task that counts until it has run or been withdrawn. */
    final class Ticket implements Runnable {
        private final Runnable task;
        private final AtomicBoolean taken = new AtomicBoolean();

        Ticket(Runnable task) {
            this.task = task;
            tasks.incrementAndGet();
        }

        @Override
        public void run() {
            if (taken.compareAndSet(false, true)) {
                try {
                    Tenant.expectRestored(ledger, task);
                } catch (Throwable thrown) {
                    ledger.report("A task threw " + Dumps.trace(thrown));
                } finally {
                    end();
                }
            }
        }

        void withdraw() {
            if (taken.compareAndSet(false, true)) {
                end();
            }
        }

        private void end() {
            if (tasks.decrementAndGet() == 0) {
                LockSupport.unpark(owner);
            }
        }
    }
}
