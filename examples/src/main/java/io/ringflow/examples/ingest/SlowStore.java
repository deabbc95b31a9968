package io.ringflow.examples.ingest;

import io.ringflow.examples.Failure;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/** Stands in for a database that takes as long over one line as over hundreds. It checks each client's order. */
final class SlowStore {
    private static final long BATCH_NANOS = TimeUnit.MILLISECONDS.toNanos(2);
    private static final String PAYLOAD = "x".repeat(90);

    private final long[] nextOf;
    private long lines;
    private long batches;

    SlowStore(int clients) {
        nextOf = new long[clients];
    }

    static String line(int client, long number) {
        return client + " " + number + " " + PAYLOAD;
    }

    void write(List<String> batch) {
        LockSupport.parkNanos(BATCH_NANOS);
        for (String line : batch) {
            int client = Integer.parseInt(line, 0, line.indexOf(' '), 10);
            long expected = nextOf[client]++;
            if (!line.equals(line(client, expected))) {
                throw Failure.of("expected line " + expected + " of client " + client + ", but got: " + line);
            }
        }
        lines += batch.size();
        batches++;
    }

    long lines() {
        return lines;
    }

    long batches() {
        return batches;
    }
}
