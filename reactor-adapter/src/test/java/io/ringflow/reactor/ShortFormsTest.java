package io.ringflow.reactor;

import static io.ringflow.reactor.Items.upTo;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.ringflow.stream.OrderedOptions;
import java.util.concurrent.ThreadFactory;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.Scannable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** {@code withPrefetch}, and the maps' overloads that leave out the options or the scheduler. */
class ShortFormsTest {
    @RegisterExtension
    final Rig rig = new Rig();

    private final ManualExecutor executor = new ManualExecutor();
    private final Scheduler manual = Schedulers.fromExecutor(executor);
    private final Source source = new Source();

    @ParameterizedTest
    @EnumSource
    void withPrefetchRequestsAWholeWindowWithoutDemand(MapKind kind) {
        rig.subscribe(
                source.transform(kind.of(
                        Items::atOnce, manual, OrderedOptions.concurrency(2).withPrefetch(100))),
                0);
        executor.runAll();

        assertThat(source.requests.all()).containsExactly(100L);
    }

    @Test
    void withPrefetchIsWithWindow() {
        OrderedOptions options = OrderedOptions.concurrency(2);

        assertThat(options.withPrefetch(100)).usingRecursiveComparison().isEqualTo(options.withWindow(100));
        assertThat(options.withPrefetch(100).withMaxWindow(50).paced()).isTrue();
        assertThatIllegalArgumentException()
                .isThrownBy(() -> options.withPrefetch(0))
                .withMessageContaining("prefetch");
    }

    @ParameterizedTest
    @EnumSource
    void aPlainConcurrencyIsPaced(MapKind kind) {
        Function<Integer, Integer> same = item -> item;
        Function<Integer, Mono<Integer>> call = Items::atOnce;
        Function<Flux<Integer>, Flux<Integer>> stage = switch (kind) {
            case MAP_ORDERED -> RingFlux.mapOrdered(same, manual, 3);
            case MAP_ORDERED_BY_KEY -> RingFlux.mapOrderedByKey(same, same, manual, 3);
            case MAP_BY_KEY -> RingFlux.mapByKey(same, same, manual, 3);
            case FLAT_MAP_ORDERED -> RingFlux.flatMapOrdered(call, 3);
            case FLAT_MAP_ORDERED_BY_KEY -> RingFlux.flatMapOrderedByKey(same, call, 3);
            case FLAT_MAP_BY_KEY -> RingFlux.flatMapByKey(same, call, 3);
            case FLAT_MAP_MANY_ORDERED -> RingFlux.flatMapManyOrdered(call, 3);
        };
        Probe<Integer> probe = rig.subscribe(source.transform(stage));
        executor.runAll();
        assertThat(source.requests.all()).containsExactly(3L);

        source.sendNext(3);
        source.complete();
        executor.runAll();

        assertThat(probe.awaitCompletion()).isEqualTo(upTo(3));
        assertThat(Scannable.from(source.transform(stage)).stepName())
                .isEqualTo(Scannable.from(source.transform(kind.of(call, manual, OrderedOptions.concurrency(3))))
                        .stepName());
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void mapOrderedLooksUpTheParallelSchedulerWhenItIsApplied(boolean withOptions) {
        Function<Integer, String> thread = item -> Items.threadName();
        Function<Flux<Integer>, Flux<String>> stage = withOptions
                ? RingFlux.mapOrdered(thread, OrderedOptions.concurrency(4).withPrefetch(9))
                : RingFlux.mapOrdered(thread, 4);
        Scheduler replacement = rig.parallel(2);
        Schedulers.Snapshot before = Schedulers.setFactoryWithSnapshot(new Schedulers.Factory() {
            @Override
            public Scheduler newParallel(int parallelism, ThreadFactory threads) {
                return replacement;
            }
        });
        try {
            Probe<String> probe = rig.subscribe(source.transform(stage));
            assertThat(source.requests.await(1)).containsExactly(withOptions ? 9L : 4L);
            source.sendNext(1);
            source.complete();

            assertThat(probe.awaitCompletion()).singleElement().asString().startsWith(Rig.THREAD_PREFIX);
        } finally {
            Schedulers.resetFrom(before);
        }
    }
}
