package io.ringflow.reactor;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;

import io.micrometer.context.ContextRegistry;
import io.ringflow.ipc.MappedRing;
import io.ringflow.monitor.Metric;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntFunction;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.Disposable;
import reactor.core.publisher.Hooks;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;
import reactor.test.publisher.TestPublisher;
import reactor.test.scheduler.VirtualTimeScheduler;
import reactor.util.context.Context;
import reactor.util.retry.Retry;

class MappedRingConsumeTest {
    private static final ThreadLocal<String> USER = new ThreadLocal<>();

    @RegisterExtension
    final Rig rig = new Rig();

    private final Log<Integer> handled = new Log<>();
    private Path path;
    private MappedRing ring;

    @BeforeEach
    void create(@TempDir Path directory) throws IOException {
        path = directory.resolve("ring");
        ring = MappedRing.builder(1 << 20).openOrCreate(path);
    }

    @AfterEach
    void close() {
        ring.close();
        ContextRegistry.getInstance().removeThreadLocalAccessor("user");
    }

    private void write(int count) {
        try (MappedRing.Writer writer = ring.writer()) {
            for (int number = 0; number < count; number++) {
                assertThat(writer.offer(ByteBuffer.allocate(4).putInt(0, number))
                                .accepted())
                        .isTrue();
            }
        }
    }

    private Mono<Void> consume(Scheduler scheduler, IntFunction<Mono<?>> handler) {
        return RingFlux.consume(
                ring, message -> handler.apply(ByteBuffer.wrap(message).getInt()), scheduler);
    }

    private Mono<?> note(int number) {
        return Mono.fromRunnable(() -> handled.add(number));
    }

    private void awaitEmptyRing() {
        Await.until("an empty ring", () -> ring.read(Metric.HELD) == 0);
    }

    /** Returns what the next reader gets. */
    private List<Integer> left() throws IOException {
        List<Integer> numbers = new ArrayList<>();
        try (MappedRing next = MappedRing.open(path)) {
            next.reader().read(view -> numbers.add(view.getInt()), Integer.MAX_VALUE);
        }
        return numbers;
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void handlersStartOnTheSchedulerOneAtATimeAndInOrderWhereverTheirMonosEnd(boolean elsewhere) {
        Scheduler other = elsewhere ? rig.single() : Schedulers.immediate();
        Scheduler scheduler = rig.single();
        Thread worker =
                Mono.fromCallable(Thread::currentThread).subscribeOn(scheduler).block();
        Log<Integer> strays = new Log<>();
        Probe<Void> probe = rig.subscribe(consume(scheduler, number -> {
            if (Thread.currentThread() != worker || handled.size() != number) {
                strays.add(number);
            }
            return note(number).subscribeOn(other);
        }));

        write(3000);
        awaitEmptyRing();

        assertThat(handled.all()).isEqualTo(Items.upTo(3000));
        assertThat(strays.all()).isEmpty();
        assertThat(probe.hasEnded()).isFalse();
        probe.cancel();
    }

    @Test
    void monosThatEndAtOnceDoNotRecurse() {
        write(50_000);

        consume(Schedulers.immediate(), this::note).subscribe().dispose();

        assertThat(handled.all()).isEqualTo(Items.upTo(50_000));
    }

    @Test
    void workThatFailsForASecondUnderARetryLosesNothing() {
        VirtualTimeScheduler clock = VirtualTimeScheduler.create();
        AtomicInteger failures = new AtomicInteger();
        write(100);
        Probe<Void> probe = rig.subscribe(consume(clock, number -> {
                    if (number >= 10 && clock.now(TimeUnit.SECONDS) < 1) {
                        throw new Items.Failure("attempt " + failures.incrementAndGet());
                    }
                    return note(number);
                })
                .retryWhen(
                        Retry.fixedDelay(Long.MAX_VALUE, Duration.ofMillis(10)).scheduler(clock)));

        clock.advanceTimeBy(Duration.ofSeconds(2));

        assertThat(failures).hasValueGreaterThan(50);
        assertThat(handled.all()).isEqualTo(Items.upTo(100));
        probe.cancel();
    }

    @Test
    void aRetryThatIsDisposedFromAnotherThreadLosesNothingOfABacklog() throws IOException {
        Scheduler scheduler = rig.single();
        for (int round = 0; round < 20; round++) {
            write(10_000);
            AtomicInteger done = new AtomicInteger();
            Disposable consuming = consume(scheduler, number -> Mono.fromRunnable(done::incrementAndGet))
                    .retryWhen(Retry.indefinitely())
                    .subscribe();
            while (done.get() == 0) {
                Thread.onSpinWait();
            }

            consuming.dispose();

            int finished = 10_000 - left().size();
            Mono.just(0).publishOn(scheduler).block();
            assertThat(done.get() - finished).as("handled, and to come again").isBetween(0, 1);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"signals", "signals later", "throws", "throws an Error", "returns null"})
    void aHandlerThatFailsEndsTheMonoAndLeavesItsMessage(String how) throws IOException {
        write(3);
        Probe<Void> probe = rig.subscribe(consume(rig.single(), number -> number == 0 ? note(0) : failure(how))
                .onErrorContinue((error, message) -> {}));

        assertThat(probe.awaitError()).hasMessageContaining(how.equals("returns null") ? "null Mono" : how);
        assertThat(left()).containsExactly(1, 2);
    }

    private Mono<?> failure(String how) {
        return switch (how) {
            case "signals" -> Mono.error(new Items.Failure(how));
            case "signals later" -> Mono.error(new Items.Failure(how)).subscribeOn(rig.single());
            case "throws" -> throw new Items.Failure(how);
            case "throws an Error" -> throw new NoClassDefFoundError(how);
            default -> null;
        };
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aCancelOrACloseCancelsTheRunningMonoWhoseValueOrLateEndFinishesNothing(boolean close) throws IOException {
        write(2);
        TestPublisher<String> work = TestPublisher.createNoncompliant(TestPublisher.Violation.DEFER_CANCELLATION);
        Probe<Void> probe = rig.subscribe(consume(Schedulers.immediate(), number -> Mono.fromDirect(work)));
        work.next("value");

        (close ? (Disposable) ring::close : (Disposable) probe::cancel).dispose();
        work.complete();

        work.assertWasCancelled();
        assertThat(probe.discards.all()).containsExactly("value");
        assertThat(probe.hasEnded()).isEqualTo(close);
        assertThat(left()).containsExactly(0, 1);
    }

    @Test
    void theSeatIsFreeAtTheErrorThoughTheThreadThatStoppedItIsHeldUp() throws IOException {
        write(2);
        Gate worker = rig.gate();
        Gate closer = rig.gate();
        Mono<?> work = Mono.never().doOnCancel(closer::pass).doOnRequest(count -> worker.pass());
        Probe<Void> probe = rig.subscribe(consume(rig.elastic(1), number -> work));
        worker.awaitArrivals(1);
        rig.start(ring::close);
        closer.awaitArrivals(1);

        worker.open();

        assertThat(probe.awaitError()).hasMessageContaining("closed");
        assertThat(left()).containsExactly(0, 1);
    }

    @Test
    void aCloseFreesTheSeatThoughACancelThatCameFirstIsHeldUp() throws IOException {
        write(2);
        Gate canceller = rig.gate();
        Probe<Void> probe = rig.subscribe(
                consume(Schedulers.immediate(), number -> Mono.never().doOnCancel(canceller::pass)));
        rig.start(probe::cancel);
        canceller.awaitArrivals(1);

        ring.close();

        assertThat(left()).containsExactly(0, 1);
    }

    @Test
    void aCancelFreesTheSeatWithoutInterruptingAHandlerThatBlocks() throws IOException {
        write(2);
        Gate gate = rig.gate();
        Probe<Void> probe = rig.subscribe(consume(rig.elastic(1), number -> Mono.fromRunnable(gate::pass)));
        gate.awaitArrivals(1);

        probe.cancel();

        assertThat(left()).containsExactly(0, 1);
        assertThat(gate.sawInterrupt()).isFalse();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void anInterruptFlagReachesNeitherTheNextMessageNorTheSubscriberAndTheCallersOwnIsKept(boolean callersFlag) {
        write(3);
        Log<Boolean> flags = new Log<>();
        if (callersFlag) {
            Thread.currentThread().interrupt();
        }

        consume(Schedulers.immediate(), number -> {
                    flags.add(Thread.currentThread().isInterrupted());
                    Thread.currentThread().interrupt();
                    return number < 2 ? Mono.empty() : Mono.error(new Items.Failure("last"));
                })
                .subscribe(null, error -> flags.add(Thread.currentThread().isInterrupted()));

        assertThat(Thread.interrupted()).isEqualTo(callersFlag);
        assertThat(flags.all()).containsExactly(false, false, false, callersFlag);
    }

    @Test
    void aPoolThatInterruptsAHandlerAsItShutsDownStartsNoOther() throws IOException {
        write(3);
        ExecutorService pool = rig.pool(1);
        Gate gate = rig.gate();
        Probe<Void> probe =
                rig.subscribe(consume(Schedulers.fromExecutor(pool), number -> Mono.fromRunnable(gate::pass)));
        gate.awaitArrivals(1);

        pool.shutdownNow();

        assertThat(probe.awaitError()).isInstanceOf(RejectedExecutionException.class);
        assertThat(left()).containsExactly(1, 2);
    }

    @Test
    void theHandlerAndItsMonoSeeTheSubscribersContextAndThreadLocalsWhoeverEndsOrCancelsThem() {
        ContextRegistry.getInstance().registerThreadLocalAccessor("user", USER);
        Hooks.enableAutomaticContextPropagation();
        Log<String> seen = new Log<>();
        Sinks.Empty<Void> first = Sinks.empty();
        write(2);
        rig.subscribe(consume(Schedulers.immediate(), number -> {
                    seen.add("handler " + USER.get());
                    return Mono.deferContextual(context -> {
                        seen.add("context " + context.get("user"));
                        return number == 0
                                ? first.asMono()
                                : Mono.never().doOnCancel(() -> seen.add("cancel " + USER.get()));
                    });
                })
                .doOnError(error -> seen.add("error " + USER.get()))
                .contextWrite(Context.of("user", "own")));

        USER.set("stranger");
        try {
            first.tryEmitEmpty().orThrow();
            ring.close();
            assertThat(USER.get()).isEqualTo("stranger");
        } finally {
            USER.remove();
        }

        assertThat(seen.all())
                .containsExactly("handler own", "context own", "handler own", "context own", "cancel own", "error own");
    }

    @Test
    void aTakenSeatAndADeadSchedulerAreErrorsAndANullThrowsAtAssembly() throws IOException {
        write(1);
        Scheduler gone = rig.single();
        gone.dispose();
        assertThat(rig.subscribe(consume(gone, this::note)).awaitError())
                .isInstanceOf(RejectedExecutionException.class);
        assertThat(left()).containsExactly(0);

        ring.reader();
        assertThat(rig.subscribe(consume(rig.single(), this::note)).awaitError())
                .hasMessageContaining("taken");
        assertThatNullPointerException()
                .isThrownBy(() -> RingFlux.consume(ring, null, gone))
                .withMessage("handler");
    }
}
