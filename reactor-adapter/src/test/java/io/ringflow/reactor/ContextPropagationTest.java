package io.ringflow.reactor;

import static io.ringflow.reactor.Items.upTo;
import static io.ringflow.reactor.StageKind.Trait.OPERATOR;
import static io.ringflow.reactor.StageKind.Trait.PROCESSOR;
import static io.ringflow.reactor.StageKind.Trait.SCHEDULED;
import static io.ringflow.reactor.StageKind.Trait.SHARED;
import static io.ringflow.stream.OrderedOptions.concurrency;
import static io.ringflow.stream.ResequenceOptions.startingAt;
import static org.assertj.core.api.Assertions.assertThat;

import io.micrometer.context.ContextRegistry;
import io.ringflow.ring.Watermarks;
import io.ringflow.stream.GapPolicy;
import io.ringflow.stream.LagPolicy;
import io.ringflow.stream.ResequenceOptions;
import io.ringflow.stream.RingSink;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import reactor.core.CoreSubscriber;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Hooks;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;
import reactor.test.scheduler.VirtualTimeScheduler;
import reactor.util.context.Context;

/** Under automatic propagation, user code sees its own subscriber's ThreadLocals, and no thread keeps them. */
class ContextPropagationTest {
    private static final String KEY = "user";
    private static final ThreadLocal<String> USER = new ThreadLocal<>();

    @RegisterExtension
    final Rig rig = new Rig();

    private final Source source = new Source();
    private final Log<String> seen = new Log<>();

    @BeforeEach
    void enable() {
        ContextRegistry.getInstance().registerThreadLocalAccessor(KEY, USER);
        Hooks.enableAutomaticContextPropagation();
    }

    @AfterEach
    void unregister() {
        ContextRegistry.getInstance().removeThreadLocalAccessor(KEY);
    }

    private static String user() {
        return String.valueOf(USER.get());
    }

    private <T> T look(T item) {
        seen.add(user());
        return item;
    }

    private <T> Probe<T> subscribeAs(String user, Flux<T> flux, long demand) {
        return rig.subscribe(flux.contextWrite(Context.of(KEY, user)), demand);
    }

    /** Acts on a thread that has a ThreadLocal of its own, which must survive. */
    private static void asStranger(Runnable action) {
        USER.set("stranger");
        try {
            action.run();
            assertThat(user()).isEqualTo("stranger");
        } finally {
            USER.remove();
        }
    }

    @EachStage(without = PROCESSOR)
    void signalsCarryTheSubscribersValueWhoeverSendsOrRequests(StageKind kind) throws Exception {
        ExecutorService pool = rig.pool(1);
        Probe<Integer> probe = subscribeAs(
                "owner", kind.apply(source, Schedulers.fromExecutor(pool)).doOnEach(this::look), 2);

        asStranger(() -> {
            source.sendNext(4);
            source.complete();
            probe.request(2);
        });

        assertThat(probe.awaitCompletion()).hasSize(4);
        assertThat(seen.all()).hasSize(5).containsOnly("owner");
        assertThat(pool.submit(USER::get).get()).isNull();
    }

    @Test
    void aMapperSeesItsValueOnASchedulerThatAppliesNoHooks() throws Exception {
        ExecutorService pool = rig.pool(1);
        Scheduler.Worker bare = new Scheduler.Worker() {
            @Override
            public Disposable schedule(Runnable task) {
                pool.execute(task);
                return () -> {};
            }

            @Override
            public void dispose() {}
        };
        Scheduler scheduler = new Scheduler() {
            @Override
            public Disposable schedule(Runnable task) {
                return bare.schedule(task);
            }

            @Override
            public Worker createWorker() {
                return bare;
            }
        };

        Flux<Integer> flux = Flux.range(0, 3).transform(RingFlux.mapOrdered(this::look, scheduler));

        assertThat(subscribeAs("owner", flux, 3).awaitCompletion()).hasSize(3);
        assertThat(seen.all()).containsExactly("owner", "owner", "owner");
        assertThat(pool.submit(USER::get).get()).isNull();
    }

    @EachStage(with = OPERATOR)
    void theSourceSeesTheSubscribersValueInEveryRefill(StageKind kind) {
        Flux<Integer> flux = kind.apply(Flux.range(0, 100).map(this::look), rig.parallel(2));
        Probe<Integer> probe = subscribeAs("owner", flux, 0);

        asStranger(() -> probe.request(100));

        assertThat(probe.awaitCompletion()).hasSize(100);
        assertThat(seen.all()).containsOnly("owner");
    }

    @Test
    void mappersOnOneThreadEachSeeTheirOwnSubscriber() throws Exception {
        ExecutorService pool = rig.pool(1);
        Flux<String> users = Flux.range(0, 2000)
                .transform(RingFlux.mapOrdered(
                        item -> user(),
                        Schedulers.fromExecutor(pool),
                        concurrency(2).withWindow(16)));

        Probe<String> first = subscribeAs("first", users, 2000);
        Probe<String> second = subscribeAs("second", users, 2000);
        Probe<String> nobody = rig.subscribe(users);

        assertThat(first.awaitCompletion()).containsOnly("first");
        assertThat(second.awaitCompletion()).containsOnly("second");
        assertThat(nobody.awaitCompletion()).containsOnly("null");
        assertThat(pool.submit(USER::get).get()).isNull();
    }

    @Test
    void aProducersValueDoesNotLeakIntoTheMapperOfASubscriberWithNone() {
        Probe<String> probe = rig.subscribe(source.transform(RingFlux.mapOrdered(item -> user(), rig.single(), 3)));

        asStranger(() -> source.sendNext(3));

        assertThat(probe.items.await(3)).containsOnly("null");
    }

    @Test
    void aCallStartedFromAnotherCallsThreadSeesTheSubscriber() {
        Source first = new Source();
        // Reactor's own Monos restore ThreadLocals before they signal. Another library's need not.
        Mono<Integer> foreign = new Mono<>() {
            @Override
            public void subscribe(CoreSubscriber<? super Integer> actual) {
                first.subscribe(actual);
            }
        };
        Function<Integer, Mono<Integer>> call = item -> look(item) == 0 ? foreign : Mono.fromCallable(() -> look(item));
        Probe<Integer> probe = subscribeAs("owner", Flux.range(0, 2).transform(RingFlux.flatMapOrdered(call, 1)), 2);

        asStranger(first::complete);

        assertThat(probe.awaitCompletion()).containsExactly(1);
        assertThat(seen.all()).containsExactly("owner", "owner", "owner");
    }

    @Test
    void aNullMonoIsStillAClearError() {
        Probe<Object> probe = rig.subscribe(Flux.just(0).transform(RingFlux.flatMapOrdered(item -> null, 1)));

        assertThat(probe.awaitError()).isInstanceOf(NullPointerException.class).hasMessageContaining("null");
    }

    @Test
    void theSequenceFunctionAndWhatATimeoutReleasesSeeTheSubscriber() {
        VirtualTimeScheduler time = VirtualTimeScheduler.create();
        ResequenceOptions options = startingAt(0).withGaps(GapPolicy.SKIP).withGapTimeout(Duration.ofSeconds(1));
        subscribeAs(
                "owner",
                source.transform(RingFlux.resequence(item -> look(item), options, time))
                        .doOnNext(this::look),
                1);

        asStranger(() -> {
            source.send(1);
            time.advanceTimeBy(Duration.ofSeconds(1));
        });

        assertThat(seen.all()).containsExactly("owner", "owner");
    }

    @EachStage(with = SHARED)
    void eachSubscriberOfASharedSinkSeesItsOwn(StageKind kind) {
        RingSink<Integer> sink = kind.sink();
        Flux<String> users = kind.from(sink, rig.single()).map(item -> user());
        Probe<String> first = subscribeAs("first", users, 2);
        Probe<String> second = subscribeAs("second", users, 2);

        asStranger(() -> upTo(4).forEach(sink::offer));

        assertThat(first.items.await(2)).containsOnly("first");
        assertThat(second.items.await(2)).containsOnly("second");
    }

    private Probe<Void> feedAs(String user, RingSink<Integer> sink, Flux<Integer> items) {
        return subscribeAs(user, RingFlux.into(sink, items).flux(), 1);
    }

    @ParameterizedTest
    @EnumSource
    void sourcesThatFeedOneConsumerEachSeeTheirOwn(Rival rival) {
        Function<String, Flux<Integer>> tenant = name -> Flux.range(0, 100).doOnNext(item -> seen.add(name + user()));
        RingSink<Integer> sink = RingSink.builder(4).build();
        if (rival == Rival.RINGFLOW) {
            List.of("a", "b").forEach(name -> feedAs(name, sink, tenant.apply(name)));
        }
        Flux<Integer> merged = rival == Rival.RINGFLOW
                ? RingFlux.from(sink)
                : Flux.just("a", "b").flatMap(name -> tenant.apply(name).contextWrite(Context.of(KEY, name)), 2, 2);

        subscribeAs("c", merged, 200).items.await(200);

        assertThat(seen.all()).hasSize(200).containsOnly("aa", "bb");
    }

    @Test
    void whoeverClosesASinkCancelsItsSourcesAndDiscardsAsTheirSubscribers() {
        RingSink<Integer> sink = RingSink.builder(1).build();
        Flux<Integer> items = Flux.range(0, 10).doOnCancel(() -> look(0));
        subscribeAs("owner", RingFlux.into(sink, items).flux().doOnDiscard(Integer.class, this::look), 1);
        feedAs("owner", sink, Flux.<Integer>never().doOnCancel(() -> look(0)));

        asStranger(sink::complete);

        assertThat(seen.all()).containsExactly("owner", "owner", "owner");
    }

    @EachStage(
            with = SCHEDULED,
            without = {PROCESSOR, SHARED})
    void aRejectionDiscardsAsTheSubscriberWhoeverFindsIt(StageKind kind) {
        WatchedScheduler scheduler = new WatchedScheduler(Schedulers.immediate());
        subscribeAs("owner", kind.apply(source, scheduler).doOnDiscard(Integer.class, this::look), 1);
        scheduler.rejectTasksAfter(0);

        asStranger(() -> source.sendNext(1));

        assertThat(seen.all()).containsExactly("owner");
    }

    @Test
    void aDroppedTaskOrAlarmCancelsTheSourceAsTheSubscriber() {
        Scheduler scheduler = rig.single();
        Gate busy = rig.gate();
        scheduler.schedule(busy::pass);
        busy.awaitArrivals(1);
        Flux<Integer> items = Flux.just(1).concatWith(Flux.never()).doOnCancel(() -> look(0));
        ResequenceOptions patient = startingAt(0).withGapTimeout(Duration.ofHours(1));
        subscribeAs("owner", StageKind.PUBLISH_ON.apply(items, scheduler), 1);
        subscribeAs("owner", items.transform(RingFlux.resequence(Integer::longValue, patient, scheduler)), 1);

        scheduler.dispose();

        assertThat(seen.await(2)).containsExactly("owner", "owner");
    }

    private static List<Function<Flux<Integer>, Flux<Integer>>> flatMaps(Function<Integer, Mono<Integer>> call) {
        return List.of(
                RingFlux.flatMapOrdered(call, 1),
                RingFlux.flatMapManyOrdered(call, concurrency(1)),
                RingFlux.flatMapOrderedByKey(item -> 0, call, concurrency(1)),
                RingFlux.flatMapByKey(item -> 0, call, concurrency(1)));
    }

    @Test
    void aMonoThatIsSharedWithAnotherSubscriberLeaksNothingIntoTheNextCall() {
        Mono<Integer> token = source.next().cache();
        subscribeAs("other", token.flux(), 1);
        flatMaps(item -> look(item) == 0 ? token : Mono.just(item))
                .forEach(flatMap ->
                        subscribeAs("owner", Flux.range(0, 2).map(this::look).transform(flatMap), 2));

        source.sendNext(1);

        assertThat(seen.all()).hasSize(16).containsOnly("owner");
    }

    @Test
    void aSourceThatIsSharedWithAnotherSubscriberLeaksNothingIntoTheCalls() {
        for (Flux<Integer> shared :
                List.of(source.share(), source.cache(0), source.publish().autoConnect())) {
            subscribeAs("other", shared, 1000);
            flatMaps(item -> Mono.just(look(item)))
                    .forEach(flatMap -> subscribeAs("owner", shared.transform(flatMap), 1));

            source.sendNext(1);

            assertThat(seen.takeAll()).hasSize(4).containsOnly("owner");
        }
    }

    @Test
    void norWhenItAnswersWithinTheStagesOwnRequest() {
        for (var flatMap : flatMaps(item -> Mono.just(look(item)))) {
            Flux<Integer> shared = Flux.range(0, 4)
                    .contextWrite(Context.of("some", "key"))
                    .publish()
                    .refCount(2);
            subscribeAs("other", shared, 4);

            subscribeAs("owner", shared.map(item -> item).transform(flatMap), 4).awaitCompletion();

            assertThat(seen.takeAll()).hasSize(4).containsOnly("owner");
        }
    }

    @Test
    void aFunctionThatIsAppliedDirectlySeesTheSubscriberToo() {
        Flux<Integer> flux = Flux.range(0, 2).as(RingFlux.flatMapOrdered(item -> Mono.just(look(item)), 2));

        asStranger(() -> flux.subscribe(null, null, null, Context.of(KEY, "owner")));

        assertThat(seen.all()).containsExactly("owner", "owner");
    }

    @Test
    void theErrorHookSeesTheSubscriberThatABroadcastDisconnects() {
        Hooks.onOperatorError((error, item) -> look(error));
        RingSink<Integer> sink =
                RingSink.builder(1).broadcast(LagPolicy.DISCONNECT).build();
        subscribeAs("owner", RingFlux.from(sink), 0);

        asStranger(() -> upTo(2).forEach(sink::offer));

        assertThat(seen.all()).containsExactly("owner");
    }

    @Test
    void aSharedSourceLeaksNothingIntoAKeyFunctionASequenceFunctionOrAWeigher() {
        Flux<Integer> shared = source.share();
        subscribeAs("other", shared, 1);
        subscribeAs(
                "owner",
                shared.transform(RingFlux.mapByKey(this::look, item -> item, rig.single(), concurrency(1))),
                1);
        subscribeAs("owner", shared.transform(RingFlux.resequence(item -> look(item), startingAt(0))), 1);
        subscribeAs("owner", shared.transform(RingFlux.watermarkBuffer(Watermarks.of(1, 4), this::look)), 1);

        source.sendNext(1);

        assertThat(seen.all()).containsExactly("owner", "owner", "owner");
    }

    @Test
    void monosThatEndAtOnceCostOneRestoringForEachItem() {
        AtomicInteger restorings = new AtomicInteger();
        ContextRegistry.getInstance()
                .registerThreadLocalAccessor(
                        KEY,
                        USER::get,
                        value -> {
                            restorings.incrementAndGet();
                            USER.set(value);
                        },
                        USER::remove);
        for (var flatMap : flatMaps(Items::atOnce)) {
            restorings.set(0);

            subscribeAs(
                            "owner",
                            Flux.range(0, 1000)
                                    .transform(flatMap)
                                    .ignoreElements()
                                    .flux(),
                            1)
                    .awaitCompletion();

            // Each one sets the value, and afterwards sets what it found.
            assertThat(restorings.get() / 2).isBetween(1000, 1020);
        }
    }
}
