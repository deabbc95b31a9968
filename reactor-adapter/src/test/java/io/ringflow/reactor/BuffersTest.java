package io.ringflow.reactor;

import static io.ringflow.reactor.Items.failIf;
import static io.ringflow.reactor.Items.upTo;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.reactor.Items.Failure;
import io.ringflow.ring.Watermarks;
import java.util.List;
import java.util.function.BiConsumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import reactor.core.publisher.Flux;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** The requests and listener calls of {@code watermarkBuffer}, {@code publishOn} and {@code burstsOn}. */
class BuffersTest {
    @RegisterExtension
    final Rig rig = new Rig();

    private final Source source = new Source();
    private final WaterLog heard = new WaterLog();

    private Probe<Integer> subscribe(Buffer buffer, Watermarks marks, long demand) {
        return rig.subscribe(buffer.apply(source, Schedulers.immediate(), marks), demand);
    }

    @ParameterizedTest
    @EnumSource
    void requestsHighAndThenUpToHighAtLow(Buffer buffer) {
        Probe<Integer> probe = subscribe(buffer, heard.marks(4, 12), 0);
        source.sendNext(11);
        assertThat(heard.calls.all()).isEmpty();

        source.sendNext(1);
        probe.request(7);
        assertThat(source.requests.all()).containsExactly(12L);
        assertThat(heard.calls.all()).containsExactly("high");

        probe.request(1);
        assertThat(source.requests.all()).containsExactly(12L, 8L);
        assertThat(heard.calls.all()).containsExactly("high", "low");
    }

    @ParameterizedTest
    @EnumSource
    void outstandingItemsCountAsHeldAndASubscriberThatKeepsUpCausesNoPause(Buffer buffer) {
        subscribe(buffer, heard.marks(4, 12), Long.MAX_VALUE);

        source.sendNext(7);
        assertThat(source.requests.all()).containsExactly(12L);

        source.sendNext(9);
        assertThat(source.requests.all()).containsExactly(12L, 8L, 8L);
        assertThat(heard.calls.all()).isEmpty();
    }

    @ParameterizedTest
    @EnumSource
    void theSmallestMarksDeliverEverything(Buffer buffer) {
        source.answerUpTo(500, () -> {});

        Probe<Integer> probe = rig.subscribe(buffer.apply(source, rig.parallel(2), Watermarks.of(0, 1)));

        assertThat(probe.awaitCompletion()).isEqualTo(upTo(500));
        assertThat(source.requests.all()).containsOnly(1L);
    }

    @ParameterizedTest
    @EnumSource
    void onThreadsEveryRefillIsTheSameAndListenerCallsAlternate(Buffer buffer) {
        source.answerUpTo(3000, () -> {});

        new Pace(List.of(7L, 50L), false)
                .consume(buffer.apply(source, rig.parallel(2), heard.marks(4, 12)))
                .awaitCompletion();

        List<Long> requests = source.requests.all();
        assertThat(requests.subList(1, requests.size())).containsOnly(8L);
        Await.until("the last resume", () -> heard.calls.size() % 2 == 0);
        assertThat(heard.calls.all()).isNotEmpty().isEqualTo(WaterLog.spells(heard.calls.size() / 2));
    }

    @ParameterizedTest
    @EnumSource
    void everyEndIsAResume(Buffer buffer) {
        List<BiConsumer<Source, Probe<Integer>>> ends = List.of(
                (paused, probe) -> probe.cancel(),
                (paused, probe) -> paused.sendNext(1),
                (paused, probe) -> paused.complete(),
                (paused, probe) -> paused.fail(new Failure("source")));

        for (BiConsumer<Source, Probe<Integer>> end : ends) {
            Source paused = new Source();
            Probe<Integer> probe = rig.subscribe(buffer.apply(paused, Schedulers.immediate(), heard.marks(1, 4)), 0);
            paused.sendNext(4);
            end.accept(paused, probe);
            probe.request(4);

            assertThat(heard.calls.takeAll()).containsExactly("high", "low");
            assertThat(paused.requests.all()).containsExactly(4L);
        }
    }

    @ParameterizedTest
    @EnumSource
    void eachSubscriptionHasItsOwnSpells(Buffer buffer) {
        Flux<Integer> flux = buffer.apply(Flux.range(0, 100), Schedulers.immediate(), heard.marks(1, 4));
        Probe<Integer> first = rig.subscribe(flux, 0);
        rig.subscribe(flux, 0);

        first.cancel();

        assertThat(heard.calls.all()).containsExactly("high", "high", "low");
    }

    @ParameterizedTest
    @EnumSource
    void aSourceThatAnswersInsideRequestBringsASpellForEachRefill(Buffer buffer) {
        source.onRequest(source::sendNext);
        Probe<Integer> probe = subscribe(buffer, heard.marks(1, 4), 0);

        probe.request(3);
        probe.request(3);

        assertThat(source.requests.all()).containsExactly(4L, 3L, 3L);
        assertThat(heard.calls.all()).containsExactly("high", "low", "high", "low", "high");
    }

    @ParameterizedTest
    @EnumSource
    void aListenerThatThrowsLosesNoItem(Buffer buffer) {
        Probe<Integer> probe = subscribe(buffer, new WaterLog(call -> failIf(true, call)).marks(1, 4), 0);

        source.sendNext(4);
        probe.request(7);
        source.sendNext(3);

        assertThat(probe.items.all()).isEqualTo(upTo(7));
        assertThat(rig.uncaught.takeAll()).extracting(Throwable::getMessage).containsExactly("high", "low");
    }

    @ParameterizedTest
    @EnumSource
    void aListenerMayRestartTheSource(Buffer buffer) {
        WaterLog restarting = new WaterLog(call -> source.sendNext(call.equals("low") ? 3 : 0));
        Probe<Integer> probe = subscribe(buffer, restarting.marks(1, 4), 0);
        source.sendNext(4);

        probe.request(3);

        assertThat(probe.hasEnded()).isFalse();
        assertThat(restarting.calls.all()).containsExactly("high", "low", "high");
    }

    private Probe<List<Integer>> bursts(Scheduler scheduler, int maxBurst, long demand) {
        return rig.subscribe(source.transform(RingFlux.burstsOn(scheduler, Watermarks.of(4, 8), maxBurst)), demand);
    }

    @Test
    void itemsThatArriveWithoutDemandMakeOneBurst() {
        Probe<List<Integer>> probe = bursts(rig.single(), 100, 0);
        source.sendNext(2);

        probe.request(1);

        assertThat(probe.items.await(1)).containsExactly(List.of(0, 1));
        assertThat(probe.hasEnded()).isFalse();
    }

    @Test
    void aBurstIsWhateverIsReadyUpToTheMaximum() {
        ManualExecutor executor = new ManualExecutor();
        Probe<List<Integer>> probe = bursts(Schedulers.fromExecutor(executor), 3, 4);
        source.sendNext(1);
        executor.runAll();
        source.sendNext(7);
        source.complete();
        executor.runAll();

        assertThat(probe.awaitCompletion()).containsExactly(List.of(0), List.of(1, 2, 3), List.of(4, 5, 6), List.of(7));
    }

    @Test
    void aBurstThatFallsBelowLowIsRefilledByOneRequestUpToHigh() {
        Probe<List<Integer>> probe = bursts(Schedulers.immediate(), Integer.MAX_VALUE, 0);
        source.sendNext(8);

        probe.request(1);

        assertThat(probe.items.all()).containsExactly(upTo(8));
        assertThat(source.requests.all()).containsExactly(8L, 8L);
    }

    @Test
    void burstsOnThreadsAreNeverEmptyOrTooLongAndKeepTheirItems() {
        source.answerUpTo(3000, () -> {});

        List<List<Integer>> bursts = bursts(rig.parallel(2), 3, Long.MAX_VALUE).awaitCompletion();

        assertThat(bursts).allMatch(burst -> !burst.isEmpty() && burst.size() <= 3);
        assertThat(bursts.stream().flatMap(List::stream).toList()).isEqualTo(upTo(3000));
    }

    @ParameterizedTest
    @EnumSource
    void theListenerHearsTheResumeEvenIfTheRequestThrows(Buffer buffer) {
        Probe<Integer> probe = subscribe(buffer, heard.marks(4, 12), 0);
        source.sendNext(12);
        source.onRequest(count -> failIf(true, count));

        probe.request(8);

        assertThat(probe.awaitError()).isInstanceOf(Failure.class);
        assertThat(heard.calls.all()).containsExactly("high", "low");
    }

    @Test
    void theListenerHearsTheResumeWhenTheSourceEndsJustBeforeTheRequest() {
        ManualExecutor executor = new ManualExecutor();
        Probe<Integer> probe = rig.subscribe(
                source.transform(RingFlux.publishOn(Schedulers.fromExecutor(executor), heard.marks(4, 12))), 0);
        source.sendNext(12);
        probe.request(8);
        while (probe.items.size() < 8) {
            assertThat(executor.runNext()).isTrue();
        }
        assertThat(source.requests.all()).containsExactly(12L);

        source.complete();
        executor.runAll();

        assertThat(heard.calls.all()).containsExactly("high", "low");
    }
}
