package io.ringflow.ring;

import static io.ringflow.ring.Rings.drain;
import static io.ringflow.ring.Rings.numbers;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.testing.Starts;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.RandomDistribution;
import net.jqwik.api.constraints.IntRange;

/** Random calls give the same answers from a ring and from its {@link RingModel}. */
class RingModelTest {
    enum Kind {
        ENQUEUE,
        ENQUEUE_BULK,
        ENQUEUE_BURST,
        OFFER,
        DEQUEUE,
        DEQUEUE_BULK,
        DEQUEUE_BURST,
        POLL,
        PEEK,
        SET_WATERMARKS
    }

    /** A call. Its size is scaled to the ring that it is made on. */
    record Call(Kind kind, int size) {}

    @Property(seed = "1812", tries = 1000)
    void agreesWithTheModel(
            @ForAll Sync producers,
            @ForAll Sync consumers,
            @ForAll @IntRange(min = 1, max = 40) int capacity,
            @ForAll("starts") long start,
            @ForAll("calls") List<Call> calls) {
        Ring.Builder builder = new Modes(producers, consumers).builder(capacity);
        Pair pair = new Pair(builder.startingAt(start).stats(true).build());
        for (Call call : calls) {
            pair.apply(call);
            pair.compareState();
        }
        pair.compareTotals();
    }

    @Provide
    Arbitrary<Long> starts() {
        return Starts.justShortOfAWrap();
    }

    @Provide
    Arbitrary<List<Call>> calls() {
        return Combinators.combine(
                        Arbitraries.of(Kind.class), Arbitraries.integers().between(0, 2000))
                .as(Call::new)
                .list()
                .ofMaxSize(200)
                .withSizeDistribution(RandomDistribution.uniform());
    }

    private static final class Pair {
        private final Ring<Integer> ring;
        private final RingModel model;
        private final Signals signals = new Signals();
        private int nextItem;

        Pair(Ring<Integer> ring) {
            this.ring = ring;
            model = new RingModel(ring.capacity());
        }

        void apply(Call call) {
            int count = call.size() % (ring.capacity() + 2);
            Integer[] array = numbers(nextItem, count + 1);
            nextItem += array.length;
            List<Integer> first = List.of(array[0]);
            List<Integer> rest = Arrays.asList(array).subList(1, array.length);
            switch (call.kind()) {
                case ENQUEUE -> assertThat(ring.enqueue(array[0])).isEqualTo(model.enqueueBulk(first));
                case ENQUEUE_BULK ->
                    assertThat(ring.enqueueBulk(array, 1, count)).isEqualTo(model.enqueueBulk(rest));
                case ENQUEUE_BURST ->
                    assertThat(ring.enqueueBurst(array, 1, count)).isEqualTo(model.enqueue(rest, 1));
                case OFFER -> assertThat(ring.asQueue().offer(array[0])).isEqualTo(model.enqueue(first, 1) == 1);
                case DEQUEUE -> compareOne(ring.dequeue());
                case DEQUEUE_BULK ->
                    assertThat(ring.dequeueBulk(array, 1, count) ? rest : List.of())
                            .isEqualTo(model.dequeue(count, count));
                case DEQUEUE_BURST ->
                    assertThat(rest.subList(0, ring.dequeueBurst(array, 1, count)))
                            .isEqualTo(model.dequeue(1, count));
                case POLL -> compareOne(ring.asQueue().poll());
                case PEEK -> assertThat(ring.asQueue().peek()).isEqualTo(model.items.peek());
                case SET_WATERMARKS -> setWatermarks(call.size());
            }
        }

        private void compareOne(Integer taken) {
            assertThat(Stream.ofNullable(taken).toList()).isEqualTo(model.dequeue(1, 1));
        }

        private void setWatermarks(int size) {
            int high = size % (ring.capacity() + 1);
            Watermarks marks = high == 0 ? Watermarks.none() : signals.at(size / (ring.capacity() + 1) % high, high);
            ring.setWatermarks(marks);
            model.setWatermarks(marks);
        }

        void compareState() {
            assertThat(signals.heard()).isEqualTo(model.heard.toString());
            assertThat(ring.isHighWater()).isEqualTo(model.highWater);
            assertThat(ring.size()).isEqualTo(model.items.size());
        }

        void compareTotals() {
            RingStats stats = ring.stats();
            assertThat(stats.enqueueOk()).isEqualTo(model.enqueueOk.count);
            assertThat(stats.enqueueHighWater()).isEqualTo(model.enqueueHighWater.count);
            assertThat(stats.enqueueFailed()).isEqualTo(model.enqueueFailed.count);
            assertThat(stats.dequeueOk()).isEqualTo(model.dequeueOk.count);
            assertThat(stats.dequeueFailed()).isEqualTo(model.dequeueFailed.count);
            assertThat(drain(ring)).containsExactlyElementsOf(model.items);
        }
    }
}
