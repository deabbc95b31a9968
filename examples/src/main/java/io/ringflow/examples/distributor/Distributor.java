package io.ringflow.examples.distributor;

import io.ringflow.examples.BufferPool;
import io.ringflow.examples.Failure;
import io.ringflow.examples.Threads;
import io.ringflow.reorder.InsertResult;
import io.ringflow.reorder.ReorderBuffer;
import io.ringflow.ring.Ring;
import io.ringflow.ring.Sync;
import io.ringflow.ring.Watermarks;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.LongFunction;

/**
 * DPDK's packet distributor, for one run.
 *
 * <pre>
 *                     +-- worker --+
 * RX --> rx ring -----+-- worker --+----> tx ring --> reorder buffer --> TX
 *  ^                  +-- worker --+                                     |
 *  +------------------------------ packet pool <-------------------------+
 * </pre>
 *
 * <p>A packet returns to the pool only after its turn, and the reorder window is as large as the pool. So however long
 * a worker stalls, no packet gets beyond the window, and none is given up on.
 */
final class Distributor {
    static final int POOL_SIZE = 8192;

    private static final int BURST = 32;
    private static final long IDLE_NANOS = 20_000;

    private final BufferPool<Packet> pool = new BufferPool<>(POOL_SIZE, Packet::new);
    private final Ring<Packet> rx = Ring.builder(1024)
            .producers(Sync.SINGLE)
            .watermarks(Watermarks.of(256, 768))
            .stats(true)
            .build();
    private final Ring<Packet> tx =
            Ring.builder(1024).consumers(Sync.SINGLE).stats(true).build();

    private final long packets;
    private volatile boolean finished;

    Distributor(long packets) {
        this.packets = packets;
    }

    /** Shows {@code wire} the packets that are not dropped, in order. It must not keep them. */
    void run(LongFunction<String> network, int workers, Function<String, Verdict> filter, Consumer<Packet> wire)
            throws InterruptedException, ExecutionException {
        List<Threads.Task> tasks = new ArrayList<>(Collections.nCopies(workers, () -> work(filter)));
        tasks.add(() -> receive(network));
        tasks.add(() -> transmit(wire));
        Threads.runAll(tasks);
        Failure.checkEqual("the number of packets still in use", pool.inUse(), 0);
    }

    private void receive(LongFunction<String> network) throws InterruptedException {
        Packet[] burst = new Packet[BURST];
        for (long sequence = 0; sequence < packets; ) {
            int count = rx.isHighWater() ? 0 : fill(burst, sequence, network);
            if (count == 0) {
                idle();
            }
            enqueueAll(rx, burst, count);
            sequence += count;
        }
    }

    private int fill(Packet[] burst, long first, LongFunction<String> network) {
        int count = 0;
        for (Packet packet; count < Math.min(BURST, packets - first) && (packet = pool.tryAcquire()) != null; count++) {
            packet.sequence = first + count;
            packet.name = network.apply(packet.sequence);
            burst[count] = packet;
        }
        return count;
    }

    /** A dropped packet travels on with its verdict. Freed here, it would leave a gap for TX to wait at. */
    private void work(Function<String, Verdict> filter) throws InterruptedException {
        Packet[] burst = new Packet[BURST];
        while (!finished) {
            int count = dequeueOrIdle(rx, burst);
            for (int index = 0; index < count; index++) {
                burst[index].verdict = filter.apply(burst[index].name);
            }
            enqueueAll(tx, burst, count);
        }
    }

    private void transmit(Consumer<Packet> wire) throws InterruptedException {
        ReorderBuffer<Packet> reorder =
                ReorderBuffer.startingAt(0).window(POOL_SIZE).build();
        Packet[] burst = new Packet[BURST];
        while (reorder.minSequence() < packets) {
            int count = dequeueOrIdle(tx, burst);
            for (int index = 0; index < count; index++) {
                InsertResult result = reorder.insert(burst[index].sequence, burst[index]);
                if (result != InsertResult.VALID) {
                    throw Failure.of("packet " + burst[index].sequence + " was " + result + " in " + reorder);
                }
            }
            for (Packet packet; (packet = reorder.poll()) != null; ) {
                if (packet.verdict != Verdict.DROP) {
                    wire.accept(packet);
                }
                pool.release(packet);
            }
        }
        finished = true;
    }

    private static void enqueueAll(Ring<Packet> ring, Packet[] burst, int count) throws InterruptedException {
        int sent = ring.enqueueBurst(burst, 0, count);
        while (sent < count) {
            idle();
            sent += ring.enqueueBurst(burst, sent, count - sent);
        }
    }

    private static int dequeueOrIdle(Ring<Packet> ring, Packet[] burst) throws InterruptedException {
        int count = ring.dequeueBurst(burst, 0, burst.length);
        if (count == 0) {
            idle();
        }
        return count;
    }

    /** DPDK would spin, but these threads may outnumber the cores. */
    private static void idle() throws InterruptedException {
        LockSupport.parkNanos(IDLE_NANOS);
        if (Thread.interrupted()) {
            throw new InterruptedException();
        }
    }

    Ring<Packet> rx() {
        return rx;
    }

    Ring<Packet> tx() {
        return tx;
    }
}
