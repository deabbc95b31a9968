package io.ringflow.reactor;

import static io.ringflow.stream.ResequenceOptions.startingAt;
import static io.ringflow.stream.ResequenceOptions.startingAtFirstSeen;
import static io.ringflow.stream.ResequenceOptions.startingAtLowestSeen;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.reactor.Items.Failure;
import io.ringflow.reactor.ResequenceModel.Packet;
import io.ringflow.stream.GapPolicy;
import io.ringflow.stream.LatePolicy;
import io.ringflow.stream.ResequenceOptions;
import io.ringflow.stream.SequenceGapException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.Function;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;
import reactor.test.scheduler.VirtualTimeScheduler;

/** {@code resequence} agrees with a plain model over every option, fault of the network and pattern of requests. */
class ResequencePropertiesTest {
    /** The shuffle is the furthest that a packet may be displaced; the rest are percentages of packets. */
    record Network(int shuffle, int losses, int duplicates, int jumps, long seed) {}

    @Provide
    Arbitrary<Network> networks() {
        Arbitrary<Integer> rates = Arbitraries.of(0, 0, 2, 20);
        return Combinators.combine(Arbitraries.of(0, 2, 6, 30), rates, rates, rates, Arbitraries.longs())
                .as(Network::new);
    }

    /** Most starts lie just before a wrap, whatever the width. */
    @Provide
    Arbitrary<Long> starts() {
        return Arbitraries.of(0L, -1L, -40L, Integer.MAX_VALUE - 40L, Long.MAX_VALUE - 40);
    }

    @Provide
    Arbitrary<Pace> paces() {
        return Pace.any();
    }

    @Provide
    Arbitrary<Function<ResequenceOptions, ResequenceOptions>> settings() {
        return Combinators.combine(
                        Arbitraries.of(1, 2, 3, 4, 7, 16, 128),
                        Arbitraries.of(8, 9, 16, 32, 63, 64),
                        Arbitraries.of(GapPolicy.SKIP, GapPolicy.FAIL),
                        Arbitraries.of(LatePolicy.class),
                        Arbitraries.of(0, 1, 10, 100),
                        Arbitraries.of(0, 1, 5, 40))
                .as((window, bits, gaps, late, maxJump, timeout) -> options -> {
                    ResequenceOptions plain = options.withWindow(window)
                            .withSequenceBits(bits)
                            .withGaps(gaps)
                            .withLate(late);
                    ResequenceOptions resyncing = maxJump == 0 ? plain : plain.withResync(maxJump);
                    return timeout == 0 ? resyncing : resyncing.withGapTimeout(Duration.ofMillis(timeout));
                });
    }

    @Property(tries = 3000, seed = "3")
    void agreesWithTheModel(
            @ForAll("starts") long start,
            @ForAll @IntRange(min = -8, max = 8) int warmUp,
            @ForAll("settings") Function<ResequenceOptions, ResequenceOptions> settings,
            @ForAll("networks") Network network,
            @ForAll("paces") Pace pace,
            @ForAll boolean sourceFails) {
        ResequenceOptions options = settings.apply(
                warmUp > 0
                        ? startingAtLowestSeen(Duration.ofMillis(5L * warmUp))
                        : warmUp < -4 ? startingAt(start) : startingAtFirstSeen());
        List<Packet> packets = transmit(start, network);
        Trial trial = new Trial(options, packets, pace);

        packets.forEach(trial::deliver);
        trial.end(sourceFails);
    }

    private static List<Packet> transmit(long start, Network network) {
        Random random = new Random(network.seed());
        Map<Double, Long> byArrival = new TreeMap<>();
        long sequence = start;
        for (int index = 0, count = random.nextInt(150); index < count; index++, sequence++) {
            sequence += random.nextInt(100) < network.jumps() ? random.nextInt(-300, 300) : 0;
            int copies =
                    random.nextInt(100) < network.losses() ? 0 : random.nextInt(100) < network.duplicates() ? 2 : 1;
            for (int copy = 0; copy < copies; copy++) {
                byArrival.put(index + random.nextDouble() * (network.shuffle() + 1), sequence);
            }
        }
        List<Packet> packets = new ArrayList<>();
        byArrival.forEach((arrival, number) -> packets.add(new Packet(number, packets.size(), (long) (2 * arrival))));
        return packets;
    }

    /**
     * Gives the stage and the model the same packets at the same times. Demand comes only when the source is stuck,
     * and after a stall that the model does not hear of.
     */
    private static final class Trial {
        private final Source source = new Source();
        private final Probe<Packet> probe = new Probe<>(0);
        private final VirtualTimeScheduler time = VirtualTimeScheduler.create();
        private final ResequenceOptions options;
        private final List<Packet> packets;
        private final Pace pace;
        private final ResequenceModel model;
        private final ResequenceLog heard;
        private int turn;
        private long millis;

        Trial(ResequenceOptions options, List<Packet> packets, Pace pace) {
            this.options = options;
            this.packets = packets;
            this.pace = pace;
            model = new ResequenceModel(options);
            heard = new ResequenceLog(options.sequenceBits());
            source.map(packets::get)
                    .transform(RingFlux.resequence(Packet::sequence, options.withListener(heard), time))
                    .subscribe(probe);
        }

        void deliver(Packet packet) {
            while (model.failure() == null && source.outstanding() == 0) {
                time.advanceTimeBy(Duration.ofMillis(pace.size(turn) % 50));
                requestMore();
            }
            time.advanceTimeBy(Duration.ofMillis(packet.arrivalMillis() - millis));
            millis = packet.arrivalMillis();
            model.timeIs(millis);
            assertThat(source.isCancelled())
                    .as("cancelled before %s with %s", packet, options)
                    .isEqualTo(model.failure() != null);
            if (model.failure() == null) {
                source.sendNext(1);
                model.arrive(packet);
                long heldPlusOutstanding = source.requested() - probe.items.size() - probe.discards.size();
                assertThat(heldPlusOutstanding).isLessThanOrEqualTo(2L * options.window());
            }
        }

        private void requestMore() {
            int before = probe.items.size();
            probe.request(pace.size(turn++));
            assertThat(probe.items.size())
                    .as("items for fresh demand, with %s", options)
                    .isGreaterThan(before);
        }

        void end(boolean sourceFails) {
            String expectedEnd = model.failure();
            if (expectedEnd == null && sourceFails) {
                source.fail(new Failure("source"));
                model.endWarmUp();
                expectedEnd = "source";
            } else if (expectedEnd == null) {
                source.complete();
                model.complete();
                expectedEnd = model.failure();
            }
            while (!probe.hasEnded()) {
                requestMore();
            }
            compare(expectedEnd);
        }

        private void compare(String expectedEnd) {
            List<Packet> dropped = new ArrayList<>(packets.subList(0, source.sent()));
            dropped.removeAll(model.output);

            assertThat(describe(probe.awaitEnd()))
                    .as("the end with %s", options)
                    .isEqualTo(expectedEnd);
            assertThat(probe.items.all()).as("items with %s", options).isEqualTo(model.output);
            assertThat(heard.eventsAndGaps()).as("events with %s", options).isEqualTo(model.log.eventsAndGaps());
            assertThat(probe.discards.all())
                    .as("discards with %s", options)
                    .containsExactlyInAnyOrderElementsOf(dropped);
        }

        private static String describe(Throwable error) {
            if (error instanceof SequenceGapException gap) {
                return "gap at " + gap.awaited();
            }
            return error instanceof IllegalStateException ? "stray" : error == null ? null : error.getMessage();
        }
    }
}
