package io.ringflow.leak;

import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import org.reactivestreams.Subscription;

/** A subscription that sends from one thread at a time, and reports requests that overlap or are not positive. */
abstract class Sender implements Subscription {
    private final Ledger ledger;
    private final Executor executor;
    private final AtomicLong demand = new AtomicLong();
    private final AtomicInteger calls = new AtomicInteger();
    private final AtomicReference<Thread> requester = new AtomicReference<>();

    final boolean async;

    /** It sends from inside {@code request}, like a range, unless it is asynchronous. */
    Sender(Scene scene, boolean async) {
        this.async = async;
        ledger = scene.ledger;
        executor = async ? scene.helpers : Runnable::run;
    }

    /** Sends what there is demand for, and the end if that is due. */
    abstract void send();

    /** Returns how much has been requested in all. */
    final long demand() {
        return demand.get();
    }

    @Override
    public void request(long count) {
        Thread other = requester.compareAndExchange(null, Thread.currentThread());
        if (count <= 0 || (other != null && other != Thread.currentThread())) {
            ledger.report("A request for " + count + " was not positive, or overlapped one from " + other);
        }
        demand.addAndGet(count);
        if (calls.getAndIncrement() == 0) {
            executor.execute(this::drain);
        }
        if (other == null) {
            requester.set(null);
        }
    }

    private void drain() {
        for (int missed = 1; missed != 0; missed = calls.addAndGet(-missed)) {
            send();
        }
    }
}
