package io.ringflow.reactor;

import static io.ringflow.reactor.Items.upTo;
import static io.ringflow.stream.OrderedOptions.concurrency;
import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.test.scheduler.VirtualTimeScheduler;

/** At every tick, a paced {@code flatMapOrdered} has started and emitted exactly what a plain model of the rule has. */
class PacingPropertiesTest {
    private static final int COUNT = 60;

    @Property(tries = 300, seed = "1")
    void callsStartAsInTheModel(
            @ForAll @IntRange(min = 1, max = 8) int places,
            @ForAll @IntRange(min = 1, max = 30) int window,
            @ForAll @IntRange(min = 1, max = 8) int ticksPerRequest,
            @ForAll long seed) {
        Random random = new Random(seed);
        int[] lengths = IntStream.generate(() -> 1 + random.nextInt(random.nextInt(6) == 0 ? 40 : 4))
                .limit(COUNT)
                .toArray();
        VirtualTimeScheduler time = VirtualTimeScheduler.create();
        Log<Integer> started = new Log<>();
        Probe<Integer> probe = new Probe<>(0);
        Flux.range(0, COUNT)
                .transform(RingFlux.flatMapOrdered(
                        item -> Mono.delay(Duration.ofSeconds(lengths[item]), time)
                                .thenReturn(started.note(item)),
                        concurrency(places).withMaxWindow(window)))
                .subscribe(probe);
        Model model = new Model(places, window, lengths);

        while (model.emitted < COUNT) {
            time.advanceTimeBy(Duration.ofSeconds(1));
            model.tick();
            if (random.nextInt(ticksPerRequest) == 0) {
                int count = 1 + random.nextInt(3);
                probe.request(count);
                model.request(count);
            }
            assertThat(List.of(started.size(), probe.items.size()))
                    .as("started and emitted at tick %d", model.now)
                    .isEqualTo(List.of(model.ends.size(), model.emitted));
        }

        assertThat(probe.awaitCompletion()).isEqualTo(upTo(COUNT));
    }

    /** A finished call frees its place once: when the subscriber is next waiting, or else when its result is emitted. */
    private static final class Model {
        private final int places;
        private final int window;
        private final int[] lengths;
        private final List<Integer> ends = new ArrayList<>();
        private final Set<Integer> finished = new HashSet<>();
        private final Set<Integer> freed = new HashSet<>();
        private int now;
        private int demand;
        private int emitted;

        Model(int places, int window, int[] lengths) {
            this.places = places;
            this.window = window;
            this.lengths = lengths;
            settle();
        }

        void tick() {
            now++;
            for (int call = emitted; call < ends.size(); call++) {
                if (ends.get(call) == now) {
                    finished.add(call);
                    settle();
                }
            }
        }

        void request(int count) {
            demand += count;
            settle();
        }

        private void settle() {
            for (; demand > 0 && finished.contains(emitted); demand--) {
                freed.add(emitted++);
            }
            if (demand > 0) {
                freed.addAll(finished);
            }
            while (ends.size() < Math.min(COUNT, Math.min(freed.size() + places, emitted + window))) {
                ends.add(now + lengths[ends.size()]);
            }
        }
    }
}
