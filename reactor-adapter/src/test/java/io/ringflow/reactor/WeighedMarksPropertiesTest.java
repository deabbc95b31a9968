package io.ringflow.reactor;

import static io.ringflow.reactor.Items.upTo;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.reactor.WeighedMarksTest.Weighed;
import io.ringflow.ring.Watermarks;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;

/** Weighed marks keep their rules, and never stall, whatever the weights and the pace of either side. */
class WeighedMarksPropertiesTest {
    private static final int COUNT = 200;

    @Property(tries = 500, seed = "1")
    void requestsKeepTheRules(
            @ForAll Weighed stage,
            @ForAll @IntRange(min = 1, max = 300) int high,
            @ForAll @IntRange(min = 1, max = 100) int heaviest,
            @ForAll boolean oneWeight,
            @ForAll long seed) {
        Random random = new Random(seed);
        int[] weights =
                random.ints(COUNT, oneWeight ? heaviest : 1, heaviest + 1).toArray();
        int low = random.nextInt(high);
        Source source = new Source();
        Probe<Integer> probe = new Probe<>(0);
        source.transform(stage.of(Watermarks.of(low, high), item -> weights[item]))
                .subscribe(probe);

        for (boolean inHighWater = false; probe.items.size() < COUNT; ) {
            long requested = source.requested();
            boolean canSend = source.sent() < COUNT && source.outstanding() > 0;
            boolean canTake = probe.items.size() < source.sent();
            assertThat(canSend || canTake).as("a way to go on").isTrue();
            if (canSend && (!canTake || random.nextInt(3) > 0)) {
                source.sendNext(1);
            } else {
                probe.request(1);
            }
            int held = Arrays.stream(weights, probe.items.size(), source.sent()).sum();
            inHighWater = held >= high || (inHighWater && held > low);
            assertThat(inHighWater && source.requested() > requested)
                    .as("a request in high water")
                    .isFalse();
            assertThat(source.requested() - probe.items.size())
                    .isLessThanOrEqualTo(oneWeight ? (high + heaviest - 1) / heaviest : high);
        }

        List<Long> steps = source.requests.all();
        assertThat(probe.items.all()).isEqualTo(upTo(COUNT));
        assertThat(steps).startsWith(1L);
        assertThat(Items.between(1, steps.size())).allMatch(step -> steps.get(step) <= 2 * steps.get(step - 1));
    }
}
