package io.ringflow.reactor;

import static io.ringflow.reactor.Items.failIf;
import static io.ringflow.reactor.Items.upTo;
import static io.ringflow.stream.OrderedOptions.concurrency;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.stream.OrderedOptions;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;
import reactor.core.publisher.Flux;
import reactor.core.scheduler.Schedulers;

/** {@code flatMapManyOrdered} emits what {@code concatMap} would, whatever its streams are like. */
class FlatMapManyPropertiesTest {
    @Provide
    Arbitrary<Pace> paces() {
        return Pace.any();
    }

    @Property(tries = 500, seed = "1")
    void emitsEachStreamInTurnUpToTheFailure(
            @ForAll @IntRange(min = 1, max = 6) int places,
            @ForAll @IntRange(min = 1, max = 12) int window,
            @ForAll boolean paced,
            @ForAll("paces") Pace pace,
            @ForAll @IntRange(max = 600) int failing,
            @ForAll long seed) {
        Random random = new Random(seed);
        List<Flux<Integer>> streams = new ArrayList<>();
        int total = 0;
        while (streams.size() < 20) {
            int length = random.nextInt(random.nextInt(3) == 0 ? 100 : 4);
            streams.add(dress(Flux.range(total, length).map(value -> failIf(value == failing, value)), random));
            total += length;
        }
        OrderedOptions options = paced
                ? concurrency(places).withMaxWindow(window)
                : concurrency(places).withWindow(window);

        Probe<Integer> probe = pace.consume(
                Flux.fromIterable(streams).transform(RingFlux.flatMapManyOrdered(stream -> stream, options)));

        assertThat(probe.items.all()).isEqualTo(upTo(Math.min(total, failing)));
        assertThat(probe.awaitEnd() != null).as("failed").isEqualTo(failing < total);
        assertThat(probe.itemsAndDiscards()).doesNotHaveDuplicates();
    }

    private static Flux<Integer> dress(Flux<Integer> stream, Random random) {
        return switch (random.nextInt(4)) {
            case 0 -> stream;
            case 1 -> stream.hide();
            case 2 -> stream.subscribeOn(Schedulers.parallel());
            default -> stream.hide().publishOn(Schedulers.parallel(), 5);
        };
    }
}
