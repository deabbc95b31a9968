package io.ringflow.reactor;

import static io.ringflow.reactor.Items.between;
import static io.ringflow.reactor.Items.failIf;
import static io.ringflow.reactor.Items.upTo;
import static io.ringflow.reactor.Options.eager;
import static io.ringflow.stream.OrderedOptions.concurrency;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.reactor.Items.Failure;
import io.ringflow.stream.ErrorMode;
import io.ringflow.stream.OrderedOptions;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import reactor.core.publisher.Flux;
import reactor.core.scheduler.Schedulers;

/** What comes out of {@code mapOrdered}: its order, window and errors. */
class MapOrderedTest {
    @RegisterExtension
    final Rig rig = new Rig();

    private final Source source = new Source();
    private final Gate gate = rig.gate();
    private final Log<Integer> mapped = new Log<>();

    private <R> Flux<R> map(Flux<Integer> input, OrderedOptions options, Function<Integer, R> mapper) {
        return input.transform(RingFlux.mapOrdered(mapper, rig.parallel(options.concurrency()), options));
    }

    @ParameterizedTest
    @CsvSource({"1, 1024, 100000", "2, 1024, 200000", "8, 1024, 100000", "3, 7, 5000", "4, 2, 2000", "2, 1, 2000"})
    void keepsInputOrder(int concurrency, int window, int count) {
        Flux<Integer> results =
                map(Flux.range(0, count), concurrency(concurrency).withWindow(window), item -> item + 1);

        assertThat(rig.subscribe(results).awaitCompletion()).isEqualTo(between(1, count + 1));
    }

    @Test
    void theReadmesFirstSnippetRuns() {
        Iterable<String> words = Flux.just("ring", "flow", "in", "order")
                .transform(RingFlux.mapOrdered(String::toUpperCase))
                .toIterable();

        assertThat(words).containsExactly("RING", "FLOW", "IN", "ORDER");
    }

    @Test
    void runsOnTheParallelSchedulerByDefault() {
        Flux<String> threads = Flux.range(0, 100).transform(RingFlux.mapOrdered(item -> Items.threadName()));

        assertThat(rig.subscribe(threads).awaitCompletion())
                .hasSize(100)
                .allMatch(name -> name.startsWith("parallel-"));
    }

    @Test
    void hasOneWorkerPerCoreByDefault() {
        int cores = Runtime.getRuntime().availableProcessors();
        Probe<Integer> probe = rig.subscribe(
                source.transform(RingFlux.mapOrdered(item -> gate.passIf(true, item), rig.parallel(cores + 2))));
        source.sendNext(source.outstanding());
        gate.awaitArrivals(cores);

        probe.cancel();

        assertThat(probe.discards.all()).containsExactlyInAnyOrderElementsOf(Items.between(cores, source.sent()));
    }

    @Test
    void emitsAFewItemsAtOnceThoughTheSourceGoesQuiet() {
        Probe<Integer> probe = rig.subscribe(map(source, concurrency(4), item -> item));

        source.sendNext(3);

        assertThat(probe.items.await(3)).containsExactly(0, 1, 2);
    }

    @ParameterizedTest
    @CsvSource({"1", "2", "256", "300"})
    void firstRequestsAnItemForEachPlace(int concurrency) {
        rig.subscribe(source.transform(RingFlux.mapOrdered(item -> item, rig.single(), concurrency(concurrency))));

        assertThat(source.requests.all()).containsExactly((long) concurrency);
    }

    @Test
    void aSlowItemHoldsUpOnlyEmissionUntilTheWindowIsFull() {
        source.onRequest(source::sendNext);
        Probe<Integer> probe = rig.probe(200);
        map(source, concurrency(2).withWindow(50), item -> gate.passIf(item == 0, mapped.note(item)))
                .subscribe(probe);

        assertThat(mapped.await(50)).containsExactlyInAnyOrderElementsOf(upTo(50));
        assertThat(source.requested()).isEqualTo(50);
        assertThat(probe.items.all()).isEmpty();

        gate.open();
        assertThat(probe.items.await(200)).isEqualTo(upTo(200));
        assertThat(source.requested()).isLessThanOrEqualTo(250);
    }

    @Test
    void theWindowFillsBehindASlowItemInMidStream() {
        source.onRequest(source::sendNext);
        Probe<Integer> probe = rig.subscribe(
                map(source, concurrency(2).withWindow(64), item -> gate.passIf(item == 5, mapped.note(item))));

        assertThat(mapped.await(69)).containsExactlyInAnyOrderElementsOf(upTo(69));
        assertThat(probe.items.await(5)).isEqualTo(upTo(5));
        assertThat(source.requested()).isEqualTo(69);
    }

    @Test
    void inOrderAFailureFollowsTheEarlierResults() {
        Probe<Integer> probe =
                rig.subscribe(map(source, eager(2), item -> failIf(item == 2, gate.passIf(item == 0, item))));
        source.sendNext(3);

        Await.until("the source to be cancelled while the first job runs", source::isCancelled);
        assertThat(probe.hasEnded()).isFalse();

        gate.open();
        assertThat(probe.awaitError()).isInstanceOf(Failure.class).hasMessage("2");
        assertThat(probe.items.all()).containsExactly(0, 1);
        assertThat(probe.discards.all()).isEmpty();
    }

    @Test
    void failFastSignalsAtOnceAndDiscardsTheResults() {
        OrderedOptions options = eager(2).withErrors(ErrorMode.FAIL_FAST);
        Probe<String> probe = rig.subscribe(map(
                source, options, item -> "result " + failIf(item == 2, gate.passIf(item == 0, item))));
        source.sendNext(1);
        gate.awaitArrivals(1);
        source.sendNext(2);

        assertThat(probe.awaitError()).isInstanceOf(Failure.class).hasMessage("2");
        assertThat(source.isCancelled()).isTrue();
        assertThat(probe.discards.await(1)).containsExactly("result 1");

        gate.open();
        assertThat(probe.discards.await(2)).containsExactly("result 1", "result 0");
        assertThat(probe.items.all()).isEmpty();
        assertThat(gate.sawInterrupt()).isFalse();
    }

    @Test
    void theEarliestFailedItemWinsThoughItFailsLast() {
        Probe<Integer> probe =
                rig.subscribe(map(source, eager(2), item -> failIf(item > 0, gate.passIf(item == 1, item))));
        source.sendNext(2);
        gate.awaitArrivals(1);
        source.sendNext(1);
        Await.until("the later failure", source::isCancelled);

        gate.open();

        assertThat(probe.awaitError()).hasMessage("1");
        assertThat(probe.items.all()).containsExactly(0);
        assertThat(rig.droppedErrors.all()).isEmpty();
    }

    @ParameterizedTest
    @EnumSource
    void aFailureStartsNoLaterJob(ErrorMode mode) {
        ManualExecutor executor = new ManualExecutor();
        Probe<Integer> probe = rig.subscribe(source.transform(RingFlux.mapOrdered(
                item -> failIf(item == 500, mapped.note(item)),
                Schedulers.fromExecutor(executor),
                eager(1).withErrors(mode))));
        source.sendNext(1000);

        executor.runAll();

        assertThat(probe.awaitError()).hasMessage("500");
        assertThat(mapped.all()).isEqualTo(upTo(501));
        assertThat(probe.discards.all()).containsExactlyInAnyOrderElementsOf(between(501, 1000));
    }

    @Test
    void aFailureWaitsForDemandForTheResultsBeforeItButNeedsNoneItself() {
        Probe<Integer> probe = rig.subscribe(map(source, eager(2), item -> failIf(item == 2, item)), 0);
        source.sendNext(3);
        Await.until("the failure", source::isCancelled);
        assertThat(probe.hasEnded()).isFalse();

        probe.request(2);

        assertThat(probe.awaitError()).hasMessage("2");
        assertThat(probe.items.all()).containsExactly(0, 1);
    }

    @Test
    void inOrderTheSourcesErrorFollowsARunningJob() {
        Probe<Integer> probe = rig.subscribe(map(source, eager(2), item -> gate.passIf(item == 0, item)));
        source.sendNext(3);
        source.fail(new Failure("source"));
        gate.awaitArrivals(1);
        assertThat(probe.hasEnded()).isFalse();

        gate.open();

        assertThat(probe.awaitError()).hasMessage("source");
        assertThat(probe.items.all()).containsExactly(0, 1, 2);
    }

    @Test
    void failFastTheSourcesErrorWaitsForNoJob() {
        Probe<Integer> probe =
                rig.subscribe(map(source, eager(1).withErrors(ErrorMode.FAIL_FAST), item -> gate.passIf(true, item)));
        source.sendNext(3);
        gate.awaitArrivals(1);

        source.fail(new Failure("source"));

        assertThat(probe.awaitError()).hasMessage("source");
        assertThat(probe.discards.all()).containsExactlyInAnyOrder(1, 2);
    }

    @Test
    void aNullResultIsANullPointerExceptionInItsTurn() {
        Probe<Integer> probe = rig.subscribe(map(Flux.range(0, 10), concurrency(2), item -> item == 3 ? null : item));

        assertThat(probe.awaitError()).isInstanceOf(NullPointerException.class).hasMessageContaining("null");
        assertThat(probe.items.all()).containsExactly(0, 1, 2);
    }

    @Test
    void anErrorThatReactorCallsFatalStillEndsTheStream() {
        LinkageError fatal = new LinkageError("expected by the test");
        Probe<Integer> probe = rig.subscribe(map(Flux.just(0), concurrency(2), item -> {
            throw fatal;
        }));

        assertThat(probe.awaitError()).isSameAs(fatal);
    }

    @ParameterizedTest
    @EnumSource
    void onErrorContinueSkipsTheItemAndFreesItsSlot(ErrorMode mode) {
        Log<Object> skipped = new Log<>();
        Flux<Integer> results = map(
                        Flux.range(0, 100),
                        concurrency(2).withWindow(4).withErrors(mode),
                        item -> failIf(item < 90, item))
                .onErrorContinue((error, item) -> skipped.add(item));

        assertThat(rig.subscribe(results, 10).awaitCompletion()).isEqualTo(between(90, 100));
        assertThat(skipped.all()).containsExactlyInAnyOrderElementsOf(upTo(90));
    }

    @Test
    void anOnErrorContinueHandlerThatThrowsEndsTheStream() {
        Probe<Integer> probe = rig.subscribe(map(Flux.range(0, 10), concurrency(2), item -> failIf(item == 3, item))
                .onErrorContinue((error, item) -> failIf(true, "handler")));

        assertThat(probe.awaitError()).hasMessage("handler");
        assertThat(probe.items.all()).containsExactly(0, 1, 2);
    }
}
