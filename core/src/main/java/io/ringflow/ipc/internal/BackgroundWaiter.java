package io.ringflow.ipc.internal;

import io.ringflow.internal.DrainGuard;
import io.ringflow.stream.internal.flow.Outlet;
import java.util.function.BooleanSupplier;

/** Sleeps on a stream's behalf, so that no scheduler's thread is ever blocked. It has a thread only while it waits. */
final class BackgroundWaiter {
    private final DrainGuard guard = new DrainGuard();
    private final Outlet<?> stream;
    private final Endpoint endpoint;
    private final BooleanSupplier waiting;
    private final Runnable resume;

    /** Runs {@code resume} once the endpoint is ready, or {@code waiting} has turned false. */
    BackgroundWaiter(Outlet<?> stream, Endpoint endpoint, BooleanSupplier waiting, Runnable resume) {
        this.stream = stream;
        this.endpoint = endpoint;
        this.waiting = waiting;
        this.resume = resume;
    }

    /** Call it after making {@code waiting} true. If a wait is running, {@code guard} makes it check again. */
    void watch() {
        if (waiting.getAsBoolean() && guard.enter()) {
            Daemons.BLOCKING.execute(this::run);
        }
    }

    private void run() {
        try {
            do {
                while (waiting.getAsBoolean() && !endpoint.getAsBoolean()) {
                    // resume runs user code, which may leave an interrupt that would end every sleep at once.
                    Thread.interrupted();
                    endpoint.sleep(Long.MAX_VALUE);
                }
                resume.run();
            } while (!guard.tryLeave());
        } catch (Throwable failure) {
            stream.fail(failure);
        }
    }
}
