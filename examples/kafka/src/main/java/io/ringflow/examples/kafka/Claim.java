package io.ringflow.examples.kafka;

import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.jspecify.annotations.Nullable;

/**
 * One spell of owning a partition. Each record carries the claim that it was fetched under, so what is still in the
 * pipeline after a revocation is passed over, even if the same partition has come back meanwhile.
 */
final class Claim {
    /** Fair, or a stream of deliveries could keep a revocation waiting. */
    private final Lock delivering = new ReentrantLock(true);

    private volatile boolean revoked;

    /** Where the next owner should start. Deliveries are in order, so everything before it is finished too. */
    private volatile @Nullable OffsetAndMetadata finished;

    /** Used only by the polling thread. */
    private @Nullable OffsetAndMetadata committed;

    void deliverUnlessRevoked(ConsumerRecord<?, ?> record, Runnable delivery) {
        delivering.lock();
        try {
            if (!revoked) {
                delivery.run();
                finished = new OffsetAndMetadata(record.offset() + 1, record.leaderEpoch(), "");
            }
        } finally {
            delivering.unlock();
        }
    }

    /** Waits for a delivery that is under way, so that none overlaps the next owner's and the offset is final. */
    void revoke() {
        delivering.lock();
        try {
            revoked = true;
        } finally {
            delivering.unlock();
        }
    }

    boolean isRevoked() {
        return revoked;
    }

    /** Returns null if there is nothing new to commit. */
    @Nullable
    OffsetAndMetadata uncommitted() {
        OffsetAndMetadata offset = finished;
        return offset == null || offset.equals(committed) ? null : offset;
    }

    void committed(OffsetAndMetadata offset) {
        committed = offset;
    }
}
