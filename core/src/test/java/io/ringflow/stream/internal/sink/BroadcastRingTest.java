package io.ringflow.stream.internal.sink;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.internal.PaddedCount;
import io.ringflow.stream.LagPolicy;
import io.ringflow.stream.OfferResult;
import io.ringflow.stream.RingSink;
import io.ringflow.testing.Fields;
import io.ringflow.testing.Heap;
import io.ringflow.testing.Threads;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.reactivestreams.Subscriber;
import org.reactivestreams.Subscription;

/** Races inside an append, where no user code runs that could hold a thread still. */
class BroadcastRingTest {
    @Test
    @SuppressWarnings("unchecked") // The field's type is known.
    void aReaderThatComesBeforeTheTailHasMovedStrandsNoPut() {
        RingSink<Integer> sink = RingSink.builder(1).broadcast(LagPolicy.WAIT).build();
        BroadcastSink<Integer> core = Fields.read(sink, "core", BroadcastSink.class);
        BroadcastRing<Integer> ring = Fields.read(core, "ring", BroadcastRing.class);
        PaddedCount tail = Fields.read(ring, "tail", PaddedCount.class);
        Reader reader = new Reader();
        sink.subscribe(reader);
        // A producer has installed its node, and lost the processor before it could move the tail.
        ring.append(1, () -> {});
        tail.addByOwner(-1);

        reader.subscription.request(2);
        assertThat(reader.items)
                .as("what is beyond the tail, which no sweep could follow")
                .isEmpty();
        CompletableFuture<OfferResult> put = sink.putAsync(2).toCompletableFuture();
        core.stored();

        assertThat(put).isDone();
        assertThat(reader.items).containsExactly(1, 2);
        assertThat(sink.size()).isZero();
    }

    /** A burst that built its nodes anew for each try would be too slow ever to win. */
    @Test
    void aBurstThatLosesToSingleOffersTriesAgainWithTheSameNodes() {
        BroadcastRing<Integer> ring = new BroadcastRing<>(1024, true);
        Integer[] burst = new Integer[64];
        Arrays.fill(burst, 0);
        Runnable appendBurst = () -> ring.append(burst, 0, burst.length, () -> {});
        long alone = Heap.bytesAllocatedBy(appendBurst);
        AtomicBoolean done = new AtomicBoolean();

        Threads.race(List.of(
                () -> {
                    while (!done.get()) {
                        ring.append(1, () -> {});
                    }
                },
                () -> {
                    try {
                        for (int attempt = 0; attempt < 20; attempt++) {
                            assertThat(Heap.bytesAllocatedBy(appendBurst)).isLessThan(alone + alone / 10);
                        }
                    } finally {
                        done.set(true);
                    }
                }));
    }

    private static final class Reader implements Subscriber<Integer> {
        final List<Integer> items = new ArrayList<>();
        Subscription subscription;

        @Override
        public void onSubscribe(Subscription offered) {
            subscription = offered;
        }

        @Override
        public void onNext(Integer item) {
            items.add(item);
        }

        @Override
        public void onError(Throwable error) {
            throw new AssertionError(error);
        }

        @Override
        public void onComplete() {}
    }
}
