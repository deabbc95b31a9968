package io.ringflow.stream;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.ring.internal.RingCore;
import io.ringflow.ring.internal.StalledCall;
import io.ringflow.stream.internal.sink.SinkCore;
import io.ringflow.testing.Fields;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

/** A shared sink, one of whose subscribers lost the processor while taking an item. */
class StalledSubscriberTest {
    @Test
    void theSinkIsNotWritableWhileTheSlotIsInFlight() {
        RingSink<Integer> sink = RingSink.builder(4).shared().build();
        RingCore<?> ring = Fields.read(Fields.read(sink, "core", SinkCore.class), "ring", RingCore.class);
        sink.offer(0);
        StalledCall.dequeue(ring);
        for (int item = 1; item < 4; item++) {
            sink.offer(item);
            assertThat(ring.dequeue()).isEqualTo(item);
        }

        assertThat(sink.offer(4)).isEqualTo(OfferResult.FULL);
        CompletableFuture<Void> writable = sink.whenWritable().toCompletableFuture();
        assertThat(writable).isNotDone();

        sink.complete();
        assertThat(writable).isDone();
    }
}
