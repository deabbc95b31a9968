package io.ringflow.reactor;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.ring.Watermarks;
import io.ringflow.stream.Bursts;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import reactor.test.scheduler.VirtualTimeScheduler;

/** At every tick of virtual time, {@code burstsOn} has emitted exactly the lists that a plain model of its rules has. */
class BurstsPropertiesTest {
    private static final int TICKS = 150;

    @Property(tries = 500, seed = "1")
    void listsLeaveAsInTheModel(
            @ForAll @IntRange(min = 1, max = 8) int maxCount,
            @ForAll @IntRange(min = 1, max = 60) int maxWeight,
            @ForAll @IntRange(max = 12) int linger,
            @ForAll @IntRange(min = 1, max = 20) int high,
            @ForAll @IntRange(min = 1, max = 10) int ticksPerRequest,
            @ForAll long seed) {
        Random random = new Random(seed);
        int[] weights = random.ints(3 * TICKS, 0, 15).toArray();
        Watermarks marks = Watermarks.of(random.nextInt(high), high);
        Bursts<Integer> bursts = Bursts.<Integer>upTo(maxCount)
                .withLinger(Duration.ofMillis(linger))
                .withMaxWeight(maxWeight, item -> weights[item]);
        VirtualTimeScheduler time = VirtualTimeScheduler.create();
        WatchedScheduler watched = new WatchedScheduler(time);
        Source source = new Source();
        Probe<List<Integer>> probe = new Probe<>(0);
        source.transform(RingFlux.burstsOn(watched, marks, bursts)).subscribe(probe);
        Model model = new Model(new Limits(maxCount, maxWeight, linger), marks, weights);

        while (model.now < TICKS) {
            for (int left = random.nextInt(3) == 0 ? random.nextInt(4) : 0;
                    left > 0 && source.outstanding() > 0;
                    left--) {
                model.arrive(source.sent());
                source.sendNext(1);
            }
            if (random.nextInt(ticksPerRequest) == 0) {
                model.request(2);
                probe.request(2);
            }
            time.advanceTimeBy(Duration.ofMillis(1));
            model.tick();
            assertThat(probe.items.all()).as("at tick %d", model.now).isEqualTo(model.lists);
            assertThat(source.requested()).isEqualTo(model.granted);
        }

        assertThat(watched.timers()).isLessThanOrEqualTo(model.lists.size() + 1);
    }

    private record Limits(int maxCount, int maxWeight, int linger) {}

    private static final class Model {
        private record Held(int item, int arrival) {}

        private final Limits limits;
        private final Watermarks marks;
        private final int[] weights;
        private final Deque<Held> held = new ArrayDeque<>();
        private final List<List<Integer>> lists = new ArrayList<>();
        private int now;
        private int demand;
        private long taken;
        private long granted;

        Model(Limits limits, Watermarks marks, int[] weights) {
            this.limits = limits;
            this.marks = marks;
            this.weights = weights;
            granted = marks.high();
        }

        void arrive(int item) {
            held.add(new Held(item, now));
            settle();
        }

        void request(int count) {
            demand += count;
            settle();
        }

        void tick() {
            now++;
            settle();
        }

        private void settle() {
            for (; demand > 0 && !held.isEmpty() && isDue(); demand--) {
                lists.add(take());
                if (granted - taken <= marks.low()) {
                    granted = taken + marks.high();
                }
            }
        }

        private boolean isDue() {
            return held.size() >= limits.maxCount()
                    || held.stream().mapToInt(next -> weights[next.item()]).sum() >= limits.maxWeight()
                    || now - held.element().arrival() >= limits.linger()
                    || taken + held.size() == granted;
        }

        private List<Integer> take() {
            List<Integer> list = new ArrayList<>();
            for (int total = 0; !held.isEmpty() && list.size() < limits.maxCount(); taken++) {
                total += weights[held.element().item()];
                if (total > limits.maxWeight() && !list.isEmpty()) {
                    break;
                }
                list.add(held.remove().item());
            }
            return list;
        }
    }
}
