package io.ringflow.reactor;

import static io.ringflow.reactor.Items.upTo;
import static io.ringflow.stream.ResequenceOptions.startingAt;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.stream.GapPolicy;
import io.ringflow.stream.OfferResult;
import io.ringflow.stream.ResequenceOptions;
import io.ringflow.stream.RingSink;
import java.time.Duration;
import java.util.concurrent.Future;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import reactor.blockhound.BlockHound;
import reactor.blockhound.BlockingOperationError;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/**
 * No stage blocks a non-blocking thread. A trapped call throws into the stage, so it shows as an error signal, a stray
 * error or a stall.
 */
@Tag("blockhound")
class BlockHoundTest {
    @RegisterExtension
    final Rig rig = new Rig();

    private final Scheduler parallel = Schedulers.parallel();

    @BeforeAll
    static void install() {
        BlockHound.install();
    }

    @Test
    void aMapperThatBlocksIsCaught() {
        Probe<Integer> probe = rig.subscribe(Flux.just(0).transform(RingFlux.mapOrdered(Items::dawdle)));

        assertThat(probe.awaitError()).isInstanceOf(BlockingOperationError.class);
    }

    @EachStage
    void trafficAndCancelDoNotBlock(StageKind kind) {
        Flux<Integer> flux = kind.apply(Flux.range(0, 2000).subscribeOn(parallel), parallel)
                .subscribeOn(parallel)
                .publishOn(parallel, 16);

        assertThat(rig.subscribe(flux).awaitCompletion()).isEqualTo(upTo(2000));
        assertThat(rig.subscribe(flux.take(100, false)).awaitCompletion()).isEqualTo(upTo(100));
    }

    @Test
    void callsThatEndOnManyThreadsDoNotBlock() {
        Flux<Integer> flux = Flux.range(0, 2000)
                .transform(RingFlux.flatMapOrdered(item -> Mono.just(item).subscribeOn(parallel), 16));

        assertThat(rig.subscribe(flux).awaitCompletion()).isEqualTo(upTo(2000));
    }

    @Test
    void aMonitoredGapTimeoutDoesNotBlock() {
        ResequenceOptions options = startingAt(0).withGaps(GapPolicy.SKIP).withGapTimeout(Duration.ofMillis(1));
        Flux<Integer> flux = Flux.just(1, 3)
                .concatWith(Flux.never())
                .transform(RingFlux.monitored(StageMonitor.create(), RingFlux.resequence(Integer::longValue, options)))
                .subscribeOn(parallel);

        assertThat(rig.subscribe(flux.take(2)).awaitCompletion()).containsExactly(1, 3);
    }

    @Test
    void contendedOffersAndWakingAParkedProducerDoNotBlock() throws Exception {
        RingSink<Integer> sink = RingSink.builder(4000).build();
        Flux<Boolean> offers = Flux.range(0, 4000)
                .parallel(4)
                .runOn(parallel)
                .map(item -> sink.offer(item).accepted())
                .sequential();
        assertThat(rig.subscribe(offers).awaitCompletion()).containsOnly(true);
        Future<OfferResult> put = rig.startAndAwaitParking(() -> sink.put(4000));

        Probe<Integer> probe = rig.subscribe(RingFlux.from(sink, parallel));

        assertThat(put.get().accepted()).isTrue();
        assertThat(probe.items.await(4001)).hasSize(4001);
    }
}
