package io.ringflow.reactor;

import static io.ringflow.reactor.Items.between;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.ring.Watermarks;
import java.util.ArrayList;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** After every arrival and request, a buffer has asked for and emitted exactly what its watermarks say. */
class BuffersPropertiesTest {
    @Property(tries = 500, seed = "4")
    void singleItemsFollowTheMarks(
            @ForAll boolean handsOff,
            @ForAll @IntRange(max = 6) int low,
            @ForAll @IntRange(min = 1, max = 7) int span,
            @ForAll boolean inline,
            @ForAll @Size(max = 40) List<@IntRange(min = -12, max = 12) Integer> steps) {
        Buffer buffer = handsOff ? Buffer.PUBLISH_ON : Buffer.WATERMARK_BUFFER;
        Trial trial = new Trial(low, low + span, 1, inline);
        buffer.apply(trial.source, trial.scheduler, trial.marks).map(List::of).subscribe(trial.probe);

        steps.forEach(trial::step);
    }

    @Property(tries = 300, seed = "5")
    void burstsFollowTheMarks(
            @ForAll @IntRange(max = 6) int low,
            @ForAll @IntRange(min = 1, max = 7) int span,
            @ForAll @IntRange(min = 1, max = 14) int maxBurst,
            @ForAll boolean inline,
            @ForAll @Size(max = 40) List<@IntRange(min = -12, max = 3) Integer> steps) {
        Trial trial = new Trial(low, low + span, maxBurst, inline);
        trial.refillsMayMerge = !inline;
        trial.source
                .transform(RingFlux.burstsOn(trial.scheduler, trial.marks, maxBurst))
                .subscribe(trial.probe);

        steps.forEach(trial::step);
    }

    /** The stage beside a model that is three counters. */
    private static final class Trial {
        private final Source source = new Source();
        private final Probe<List<Integer>> probe = new Probe<>(0);
        private final ManualExecutor executor = new ManualExecutor();
        private final WaterLog heard = new WaterLog();
        private final Scheduler scheduler;
        private final Watermarks marks;
        private final int maxBurst;

        private final List<Long> requests = new ArrayList<>();
        private final List<List<Integer>> output = new ArrayList<>();
        private int held;
        private int outstanding;
        private int demand;

        /** A request that waits for its task may cover several bursts. It still goes exactly up to the high mark. */
        private boolean refillsMayMerge;

        Trial(int low, int high, int maxBurst, boolean inline) {
            this.maxBurst = maxBurst;
            scheduler = inline ? Schedulers.immediate() : Schedulers.fromExecutor(executor);
            marks = heard.marks(low, high);
            refillIfLow();
        }

        /** A positive step requests that much. A negative one sends that many items, as far as they are requested. */
        void step(int size) {
            if (size > 0) {
                demand += size;
                probe.request(size);
                compare();
            }
            for (int count = 0; count < -size && outstanding > 0; count++) {
                outstanding--;
                held++;
                source.sendNext(1);
                compare();
            }
        }

        private void compare() {
            executor.runAll();
            for (; demand > 0 && held > 0; demand--) {
                int first = source.sent() - held;
                int size = Math.min(held, maxBurst);
                output.add(between(first, first + size));
                held -= size;
                refillIfLow();
            }
            assertThat(probe.items.all()).isEqualTo(output);
            assertThat(source.outstanding()).isEqualTo(outstanding);
            if (!refillsMayMerge) {
                assertThat(source.requests.all()).isEqualTo(requests);
            }
            List<String> calls = heard.calls.all();
            assertThat(calls).isEqualTo(WaterLog.spells(calls.size()).subList(0, calls.size()));
            assertThat(calls.size() % 2 == 1).as("paused").isEqualTo(outstanding == 0 && held > marks.low());
        }

        private void refillIfLow() {
            if (held + outstanding <= marks.low()) {
                requests.add((long) marks.high() - held - outstanding);
                outstanding = marks.high() - held;
            }
        }
    }
}
