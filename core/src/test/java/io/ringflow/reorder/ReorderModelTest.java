package io.ringflow.reorder;

import static io.ringflow.reorder.Drains.drainUpTo;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.testing.Starts;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.RandomDistribution;
import net.jqwik.api.Tuple;

/** Random calls give the same answers from a buffer and from its {@link ReorderModel}. */
class ReorderModelTest {
    enum Kind {
        INSERT,
        INSERT_RUN,
        POLL,
        DRAIN,
        DRAIN_UP_TO,
        RESET
    }

    /** A call whose number is {@code leap}, plus {@code percent} of the window, past the window's start. */
    record Call(Kind kind, int percent, long leap, int count) {}

    @Property(seed = "565", tries = 1000)
    void agreesWithTheModel(
            @ForAll("starts") long start,
            @ForAll("windows") int wantedWindow,
            @ForAll("widths") int bits,
            @ForAll("calls") List<Call> calls) {
        int window = (int) Math.min(wantedWindow, 1L << Math.min(bits - 1, 30));
        Pair pair = new Pair(start, window, bits);
        calls.forEach(pair::apply);
        pair.reset(start);
    }

    @Provide
    Arbitrary<Long> starts() {
        return Starts.justShortOfAWrap();
    }

    /** The larger ones lie around the 64 slots that one word of the buffer's bitmap covers. */
    @Provide
    Arbitrary<Integer> windows() {
        return Arbitraries.oneOf(Arbitraries.integers().between(1, 12), Arbitraries.of(63, 64, 65, 127, 128, 200, 256));
    }

    @Provide
    Arbitrary<Integer> widths() {
        return Arbitraries.of(8, 9, 16, 31, 32, 33, 63, 64);
    }

    @Provide
    Arbitrary<List<Call>> calls() {
        Arbitrary<Kind> kinds = Arbitraries.frequency(
                Tuple.of(40, Kind.INSERT),
                Tuple.of(10, Kind.INSERT_RUN),
                Tuple.of(5, Kind.POLL),
                Tuple.of(8, Kind.DRAIN),
                Tuple.of(5, Kind.DRAIN_UP_TO),
                Tuple.of(1, Kind.RESET));
        Arbitrary<Integer> percents =
                Arbitraries.integers().between(-20, 160).withDistribution(RandomDistribution.uniform());
        Arbitrary<Long> leaps =
                Arbitraries.frequencyOf(Tuple.of(40, Arbitraries.just(0L)), Tuple.of(1, Arbitraries.longs()));
        return Combinators.combine(
                        kinds, percents, leaps, Arbitraries.integers().between(0, 70))
                .as(Call::new)
                .list()
                .ofMaxSize(120)
                .withSizeDistribution(RandomDistribution.uniform());
    }

    private static final class Pair {
        private final ReorderBuffer<Long> buffer;
        private final ReorderModel model;
        private final int window;
        private long nextItem;

        Pair(long start, int window, int bits) {
            buffer = ReorderBuffer.startingAt(start)
                    .window(window)
                    .sequenceBits(bits)
                    .build();
            model = new ReorderModel(start, window, bits);
            this.window = window;
        }

        void apply(Call call) {
            long sequence = model.minSequence() + call.leap() + Math.floorDiv(call.percent() * window, 100);
            int count = call.count() % (2 * window + 2);
            switch (call.kind()) {
                case INSERT -> insert(sequence);
                case INSERT_RUN -> LongStream.range(0, count).forEach(offset -> insert(sequence + offset));
                case POLL ->
                    assertThat(Stream.ofNullable(buffer.poll()).toList()).isEqualTo(model.drain(1));
                case DRAIN -> assertThat(Drains.drain(buffer, count)).isEqualTo(model.drain(count));
                case DRAIN_UP_TO ->
                    assertThat(drainUpTo(buffer, sequence, count)).isEqualTo(model.drainUpTo(sequence, count));
                case RESET -> reset(sequence);
            }
            assertThat(buffer.minSequence()).isEqualTo(model.minSequence());
            assertThat(buffer.size()).isEqualTo(model.size());
        }

        private void insert(long sequence) {
            Long item = nextItem++;
            assertThat(buffer.insert(sequence, item)).isEqualTo(model.insert(sequence, item));
        }

        void reset(long start) {
            List<Long> leftovers = new ArrayList<>();
            buffer.reset(start, leftovers::add);
            assertThat(leftovers).isEqualTo(model.reset(start));
        }
    }
}
