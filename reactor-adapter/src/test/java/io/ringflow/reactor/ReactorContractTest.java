package io.ringflow.reactor;

import static io.ringflow.reactor.Items.between;
import static io.ringflow.reactor.Items.failIf;
import static io.ringflow.reactor.Items.upTo;
import static io.ringflow.reactor.StageKind.BOUND;
import static io.ringflow.reactor.StageKind.Trait.OPERATOR;
import static io.ringflow.reactor.StageKind.Trait.PROCESSOR;
import static io.ringflow.reactor.StageKind.Trait.SCHEDULED;
import static io.ringflow.reactor.StageKind.Trait.SINK;
import static io.ringflow.stream.ResequenceOptions.startingAt;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.reactor.Items.Failure;
import io.ringflow.stream.GapPolicy;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import reactor.core.Fuseable;
import reactor.core.Scannable;
import reactor.core.Scannable.Attr;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Hooks;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Operators;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;
import reactor.test.StepVerifier;
import reactor.util.context.Context;

/** The operators behave as Reactor's own do towards Context, hooks, Scannable and their neighbours. */
class ReactorContractTest {
    @RegisterExtension
    final Rig rig = new Rig();

    private final Source source = new Source();
    private final Scheduler inline = Schedulers.immediate();

    private static String stepName(StageKind kind) {
        return switch (kind) {
            case MAP_ORDERED, MAP_ORDERED_BY_ONE_WORKER -> "mapOrdered";
            case FLAT_MAP_ORDERED -> "flatMapOrdered";
            case FLAT_MAP_MANY_ORDERED -> "flatMapManyOrdered";
            case FLAT_MAP_ORDERED_BY_KEY -> "flatMapOrderedByKey";
            case FLAT_MAP_BY_KEY -> "flatMapByKey";
            case MAP_ORDERED_BY_KEY -> "mapOrderedByKey";
            case MAP_BY_KEY -> "mapByKey";
            case RESEQUENCE, RESEQUENCE_WITH_TIMEOUT -> "resequence";
            case WATERMARK_BUFFER -> "watermarkBuffer";
            case PUBLISH_ON -> "publishOn";
            case BURSTS_ON, LINGERING_BURSTS_ON -> "burstsOn";
            default -> "source(RingSink)";
        };
    }

    @Test
    void runsOnTheReactorThatTheBuildChose() {
        String version = System.getProperty("reactor.tested.version", "");

        assertThat(List.of(Flux.class, StepVerifier.class))
                .allSatisfy(type -> assertThat(type.getProtectionDomain()
                                .getCodeSource()
                                .getLocation()
                                .getPath())
                        .endsWith(version + ".jar"));
    }

    @EachStage(with = OPERATOR)
    void eachSubscriptionsSourceSeesItsOwnContext(StageKind kind) {
        Flux<Integer> flux =
                kind.apply(Flux.deferContextual(context -> Flux.range(context.get("first"), 200)), rig.single());

        Probe<Integer> low = rig.subscribe(flux.contextWrite(Context.of("first", 0)));
        Probe<Integer> high = rig.subscribe(flux.contextWrite(Context.of("first", 1000)));

        assertThat(low.awaitCompletion()).isEqualTo(upTo(200));
        assertThat(high.awaitCompletion()).isEqualTo(between(1000, 1200));
    }

    @Test
    void eachSubscriptionsInnerMonosSeeItsOwnContext() {
        Mono<String> user = Mono.deferContextual(context -> Mono.just(context.<String>get("user")))
                .subscribeOn(rig.single());
        Flux<String> flux = Flux.range(0, 100).transform(RingFlux.flatMapOrdered(item -> user, 4));

        Probe<String> first = rig.subscribe(flux.contextWrite(Context.of("user", "first")));
        Probe<String> second = rig.subscribe(flux.contextWrite(Context.of("user", "second")));

        assertThat(first.awaitCompletion()).hasSize(100).containsOnly("first");
        assertThat(second.awaitCompletion()).hasSize(100).containsOnly("second");
    }

    @EachStage(with = OPERATOR)
    void theDiscardHookAndOnErrorContinueReachOperatorsUpstream(StageKind kind) {
        Log<Object> skipped = new Log<>();
        Flux<Integer> input = Flux.just(-1, 0, -2, 1).filter(item -> item != -1).map(item -> failIf(item == -2, item));

        Probe<Integer> probe =
                rig.subscribe(kind.apply(input, inline).onErrorContinue((error, item) -> skipped.add(item)));

        assertThat(probe.awaitCompletion()).containsExactly(0, 1);
        assertThat(probe.discards.all()).contains(-1);
        assertThat(skipped.all()).containsExactly(-2);
    }

    @EachStage(with = OPERATOR)
    void contextLossTrackingFindsNoLoss(StageKind kind) {
        Hooks.enableContextLossTracking();

        assertThat(rig.subscribe(kind.apply(Flux.range(0, 20), rig.single())).awaitCompletion())
                .isEqualTo(upTo(20));
    }

    @EachStage(without = PROCESSOR)
    void assemblyHooksSeeTheOperatorOnce(StageKind kind) {
        Log<String> assembled = new Log<>();
        Hooks.onEachOperator(publisher -> {
            assembled.add(Scannable.from(publisher).stepName());
            return publisher;
        });

        Flux<?> flux = bare(kind, inline);

        assertThat(assembled.all())
                .containsExactly(Scannable.from(flux).stepName())
                .containsExactly(stepName(kind));
    }

    @EachStage(with = OPERATOR)
    void theLastOperatorHookRunsOncePerSubscription(StageKind kind) {
        AtomicInteger calls = new AtomicInteger();
        Hooks.onLastOperator(publisher -> {
            calls.incrementAndGet();
            return publisher;
        });

        assertThat(rig.subscribe(kind.apply(Flux.range(0, 20), inline)).awaitCompletion())
                .hasSize(20);
        assertThat(calls)
                .as("once, and once for each Mono")
                .hasValue(kind.name().startsWith("FLAT_MAP") ? 21 : 1);
    }

    @EachStage(without = PROCESSOR)
    void worksWithEveryOperatorLifted(StageKind kind) {
        Hooks.onEachOperator(Operators.lift((operator, subscriber) -> subscriber));

        assertThat(rig.subscribe(kind.apply(Flux.range(0, 20), rig.single())).awaitCompletion())
                .isEqualTo(upTo(20));
    }

    @EachStage(without = PROCESSOR)
    void operatorDebuggingTracesAnErrorThroughTheStage(StageKind kind) {
        Hooks.onOperatorDebug();
        Flux<Integer> failing = Flux.range(0, 20).concatWith(Flux.error(new Failure("source")));

        Probe<Integer> probe = rig.subscribe(kind.apply(failing, rig.single()));

        assertThat(probe.awaitError().getSuppressed())
                .singleElement()
                .asString()
                .contains(kind.is(SINK) ? "Sink" : "Flux.transform");
        assertThat(probe.items.all()).isEqualTo(upTo(20));
    }

    @Test
    void theOperatorErrorHookMapsWhatUserFunctionsThrow() {
        Hooks.onOperatorError((error, item) -> new Failure("mapped " + item));
        List<Function<Flux<Integer>, Flux<Integer>>> operators = List.of(
                RingFlux.mapOrdered(item -> failIf(true, item), inline),
                RingFlux.flatMapOrdered(item -> Mono.just(failIf(true, item)), 1),
                RingFlux.resequence(item -> failIf(true, item), startingAt(0)));

        assertThat(operators)
                .allSatisfy(operator -> assertThat(
                                rig.subscribe(Flux.just(7).transform(operator)).awaitError())
                        .hasMessage("mapped 7"));
    }

    @EachStage(with = OPERATOR)
    void signalsAfterTheSourcesEndGoToTheDroppedHooks(StageKind kind) {
        Probe<Integer> probe = rig.subscribe(kind.apply(source, inline));

        source.complete();
        source.send(0);
        source.fail(new Failure("too late"));

        assertThat(probe.awaitCompletion()).isEmpty();
        assertThat(probe.discards.all()).isEmpty();
        assertThat(rig.droppedItems.takeAll()).containsExactly(0);
        assertThat(rig.droppedErrors.takeAll())
                .extracting(Throwable::getMessage)
                .containsExactly("too late");
    }

    @EachStage(with = OPERATOR)
    void aSecondSubscriptionFromUpstreamIsCancelled(StageKind kind) {
        Probe<Integer> probe = rig.subscribe(kind.apply(source, inline));
        Source second = new Source();

        source.subscriber().onSubscribe(second);
        source.send(0);

        assertThat(second.isCancelled()).isTrue();
        assertThat(probe.items.all()).containsExactly(0);
    }

    @EachStage(without = PROCESSOR)
    void aBadRequestIsIgnoredForAReactorSubscriber(StageKind kind) {
        Probe<Integer> probe = rig.subscribe(kind.apply(Flux.range(0, 3), inline), 0);

        probe.subscription().request(0);
        probe.subscription().request(-1);
        probe.request(3);

        assertThat(probe.awaitCompletion()).containsExactly(0, 1, 2);
    }

    @EachStage(without = PROCESSOR)
    void retryAndRepeatStartAfresh(StageKind kind) {
        WatchedScheduler scheduler = new WatchedScheduler(rig.parallel(2));
        AtomicInteger attempts = new AtomicInteger();
        Flux<Integer> flaky = Flux.range(0, 20)
                .concatWith(Mono.fromRunnable(() -> failIf(attempts.incrementAndGet() % 3 != 0, "flaky")));

        Probe<Integer> probe =
                rig.subscribe(kind.apply(flaky, scheduler).retry(2).repeat(1));

        assertThat(probe.awaitCompletion())
                .isEqualTo(Collections.nCopies(6, upTo(20)).stream()
                        .flatMap(List::stream)
                        .toList());
        scheduler.awaitNoWorkers();
    }

    @EachStage(without = PROCESSOR)
    void worksBetweenOperatorsThatFuseOrFilter(StageKind kind) {
        Flux<Integer> fuseable = Flux.range(0, 200).publishOn(rig.single(), 4).map(item -> item);

        Flux<Integer> flux =
                kind.apply(fuseable, rig.single()).filter(item -> item >= 190).publishOn(rig.single(), 2);

        assertThat(rig.subscribe(flux, 10).awaitCompletion()).isEqualTo(between(190, 200));
    }

    @EachStage(with = OPERATOR)
    void neverHandsDownItsSourcesFuseableSubscription(StageKind kind) {
        Flux<Object> flux = Flux.range(0, 3).transform(kind.operator(inline));

        assertThat(flux).isNotInstanceOf(Fuseable.class);
        assertThat(rig.subscribe(flux, 0).subscription()).isNotInstanceOf(Fuseable.QueueSubscription.class);
    }

    private Flux<?> bare(StageKind kind, Scheduler scheduler) {
        return kind.is(SINK) ? kind.from(kind.sink(), scheduler) : source.transform(kind.operator(scheduler));
    }

    @EachStage(without = PROCESSOR)
    void theOperatorAndItsSubscriptionSayWhereTheyRun(StageKind kind) {
        Scheduler scheduler = rig.single();
        boolean usesScheduler = kind.is(SCHEDULED) || kind == StageKind.RESEQUENCE_WITH_TIMEOUT;
        Flux<?> flux = bare(kind, scheduler);

        assertThat(List.of(
                        Scannable.from(flux), Scannable.from(rig.subscribe(flux).subscription())))
                .allSatisfy(scannable -> {
                    assertThat(scannable.stepName()).isEqualTo(stepName(kind));
                    assertThat(scannable.scan(Attr.RUN_STYLE))
                            .isEqualTo(usesScheduler ? Attr.RunStyle.ASYNC : Attr.RunStyle.SYNC);
                    assertThat(scannable.scan(Attr.RUN_ON)).isSameAs(usesScheduler ? scheduler : null);
                });
    }

    @EachStage(with = OPERATOR)
    void theChainCanBeWalkedThroughTheOperator(StageKind kind) {
        Flux<Integer> named =
                Flux.range(0, 100).name("numbers").tag("region", "north").hide();
        Flux<Object> flux = named.transform(kind.operator(inline));
        Scannable subscription = Scannable.from(rig.subscribe(flux, 0).subscription());

        assertThat(flux.getPrefetch()).isEqualTo(BOUND);
        assertThat(Scannable.from(flux).scan(Attr.PARENT)).isSameAs(named);
        assertThat(Scannable.from(flux).name()).isEqualTo("numbers");
        assertThat(Scannable.from(flux).tagsDeduplicated()).containsEntry("region", "north");
        assertThat(Scannable.from(flux).scan(Attr.PREFETCH))
                .isEqualTo(subscription.scan(Attr.PREFETCH))
                .isEqualTo(BOUND);
        assertThat(subscription.steps()).containsSubsequence("range", "hide", stepName(kind));
        assertThat(subscription.scan(Attr.DELAY_ERROR)).isTrue();
    }

    @EachStage(without = PROCESSOR)
    void theSubscriptionShowsDemandItemsAndCancel(StageKind kind) {
        Probe<Integer> probe = rig.subscribe(kind.apply(source, inline), 2);
        Scannable stage = Scannable.from(probe.subscription()).scan(Attr.PARENT);
        assertThat(stage.scan(Attr.ACTUAL)).isSameAs(probe.subscription());
        assertThat(stage.scan(Attr.REQUESTED_FROM_DOWNSTREAM)).isEqualTo(2);
        assertThat(stage.scan(Attr.CAPACITY)).isEqualTo(BOUND);

        source.sendNext(5);
        assertThat(stage.scan(Attr.REQUESTED_FROM_DOWNSTREAM)).isZero();
        assertThat(stage.scan(Attr.BUFFERED)).isEqualTo(3);
        assertThat(stage.scan(Attr.CANCELLED)).isFalse();

        probe.cancel();
        assertThat(stage.scan(Attr.CANCELLED)).isTrue();
        assertThat(stage.scan(Attr.TERMINATED)).isFalse();
    }

    @EachStage(without = PROCESSOR)
    void theSubscriptionShowsItsError(StageKind kind) {
        Probe<Integer> probe = rig.subscribe(kind.apply(source, inline));
        Scannable stage = Scannable.from(probe.subscription()).scan(Attr.PARENT);

        source.fail(new Failure("source"));

        assertThat(stage.scan(Attr.TERMINATED)).isTrue();
        assertThat(stage.scan(Attr.ERROR)).hasMessage("source");
    }

    @EachStage(without = PROCESSOR)
    void aFilterDropsItemsWithoutRequestingAgain(StageKind kind) {
        Probe<Integer> probe = rig.probe(1);
        Log<Long> requests = new Log<>();
        Source numbers = new Source();
        kind.apply(numbers, Schedulers.immediate())
                .doOnRequest(requests::add)
                .filter(item -> item >= 3)
                .subscribe(probe);

        numbers.sendNext(5);

        assertThat(probe.items.all()).containsExactly(3);
        assertThat(requests.all()).containsExactly(1L);
    }

    @Test
    void aFunctionThatIsKeptTakesTheDefaultSchedulerOfEachUse() {
        Function<Flux<Long>, Flux<Long>> map =
                RingFlux.monitored(StageMonitor.create(), RingFlux.mapOrdered(item -> item));
        Function<Flux<Long>, Flux<Long>> resequence = RingFlux.resequence(
                item -> item, startingAt(0).withGaps(GapPolicy.SKIP).withGapTimeout(Duration.ofHours(1)));

        for (int test = 0; test < 2; test++) {
            StepVerifier.withVirtualTime(() -> Flux.just(1L)
                            .concatWith(Flux.never())
                            .transform(map)
                            .transform(resequence))
                    .expectSubscription()
                    .expectNoEvent(Duration.ofHours(1))
                    .expectNext(1L)
                    .thenCancel()
                    .verify(Await.PATIENCE);
        }

        assertThat(rig.subscribe(Flux.just(0L).transform(map)).awaitCompletion())
                .containsExactly(0L);
    }
}
