package io.ringflow.reactor;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.micrometer.context.ContextRegistry;
import io.ringflow.ipc.MappedRing;
import io.ringflow.monitor.Metric;
import io.ringflow.ring.Watermarks;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.reactivestreams.Subscription;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Hooks;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;
import reactor.util.context.Context;

class MappedRingFluxTest {
    /** What a lane of 256 bytes holds of them. */
    private static final int MESSAGES_IN_A_LANE = 16;

    @RegisterExtension
    final Rig rig = new Rig();

    private final Log<Integer> discards = new Log<>();
    private final AtomicLong produced = new AtomicLong();
    private Path path;
    private MappedRing ring;

    @BeforeEach
    void create(@TempDir Path directory) throws IOException {
        path = directory.resolve("ring");
        ring = MappedRing.builder(256).writers(2).openOrCreate(path);
    }

    @AfterEach
    void close() {
        ring.close();
    }

    private Flux<byte[]> messages(int count) {
        return Flux.range(0, count)
                .doOnNext(number -> produced.incrementAndGet())
                .map(number -> ByteBuffer.allocate(4).putInt(number).array());
    }

    private static int numberOf(byte[] message) {
        return ByteBuffer.wrap(message).getInt();
    }

    private Flux<Integer> numbers(Scheduler scheduler) {
        return RingFlux.from(ring, scheduler).map(MappedRingFluxTest::numberOf);
    }

    private CompletableFuture<Void> feed(MappedRing target, Flux<byte[]> source, Scheduler scheduler) {
        return RingFlux.into(target, source, scheduler)
                .doOnDiscard(byte[].class, message -> discards.add(numberOf(message)))
                .toFuture();
    }

    @ParameterizedTest
    @ValueSource(strings = {"single", "parallel", "immediate", "async source"})
    void bothEndsShareAnySchedulerAndKeepTheOrder(String kind) {
        Scheduler scheduler = kind.equals("parallel")
                ? rig.parallel(2)
                : kind.equals("immediate") ? Schedulers.immediate() : rig.single();
        Flux<byte[]> source = kind.equals("async source") ? messages(20_000).publishOn(rig.single()) : messages(20_000);
        Probe<Integer> probe =
                rig.subscribe(numbers(scheduler).take(20_000, false).limitRate(5));

        feed(ring, source, scheduler).join();

        assertThat(probe.awaitCompletion()).isEqualTo(Items.upTo(20_000));
    }

    @Test
    void theReadersDemandReachesTheSourceAndCancelDiscardsTheOneThatWaits() {
        Probe<Integer> probe = rig.subscribe(numbers(rig.single()), 0);
        CompletableFuture<Void> feeding = feed(ring, messages(1000), rig.single());
        Await.until("a full lane", () -> produced.get() == MESSAGES_IN_A_LANE + 1);

        probe.request(3);
        Await.until("three more", () -> produced.get() == MESSAGES_IN_A_LANE + 4);
        feeding.cancel(false);

        Await.until("the discard", () -> discards.all().equals(List.of(MESSAGES_IN_A_LANE + 3)));
        probe.request(100);
        Await.until("what was stored", () -> probe.items.all().equals(Items.upTo(MESSAGES_IN_A_LANE + 3)));
        probe.cancel();
    }

    @Test
    void fromHighWaterTheSourceIsAskedForNothingUntilLow() throws IOException {
        try (MappedRing marked = MappedRing.builder(256)
                        .writers(2)
                        .watermarks(Watermarks.of(32, 128))
                        .openOrCreate(path);
                MappedRing.Reader reader = ring.reader()) {
            CompletableFuture<Void> feeding = feed(marked, messages(1000), Schedulers.immediate());
            assertThat(produced).hasValue(8);

            reader.read(view -> {}, 6);

            Await.until("a refill to the high mark", () -> marked.read(Metric.PAUSES) == 2);
            assertThat(produced).hasValue(14);
            feeding.cancel(false);
        }
    }

    @Test
    void whoeverHearsOfTheEndMayReadOnAtOnceWithNothingLostOrRepeated() {
        Scheduler scheduler = rig.parallel(2);
        CompletableFuture<Void> feeding = feed(ring, messages(900), scheduler);
        List<Integer> all = new ArrayList<>();

        for (int round = 0; round < 300; round++) {
            all.addAll(numbers(scheduler).take(3, round % 2 == 0).collectList().block());
        }

        feeding.join();
        assertThat(all).isEqualTo(Items.upTo(900));
    }

    @ParameterizedTest
    @ValueSource(strings = {"cancel", "close"})
    void aMessageIsFinishedOnlyWhenOnNextReturnsWhateverOtherThreadsDo(String ending) throws IOException {
        Gate gate = rig.gate();
        feed(ring, messages(2), rig.single()).join();
        Disposable reading = numbers(rig.single()).subscribe(number -> gate.pass(), error -> {});
        gate.awaitArrivals(1);

        (ending.equals("cancel") ? reading : (Disposable) ring::close).dispose();

        try (MappedRing next = MappedRing.open(path)) {
            assertThat(next.read(Metric.HELD)).as("what a kill would leave").isEqualTo(32);
            assertThat(next.reader().read(view -> {}, 10)).isEqualTo(2);
        }
    }

    @Test
    void aMessageForWhichOnNextThrowsComesAgain() {
        feed(ring, messages(3), rig.single()).join();
        Error fatal = new NoClassDefFoundError("fatal");
        RuntimeException breach = new Items.Failure("breach");

        Probe<Integer> first = rig.subscribe(numbers(rig.single()).doOnNext(number -> {
            if (number == 1) {
                throw fatal;
            }
        }));
        assertThat(first.awaitError()).isSameAs(fatal);
        ring.publisher(Runnable::run).subscribe(rig.<byte[]>probe(1).onEach(message -> {
            throw breach;
        }));
        assertThat(rig.takeStrayError()).isSameAs(breach);

        List<Integer> left = new ArrayList<>();
        ring.reader().read(view -> left.add(view.getInt()), 10);
        assertThat(left).containsExactly(1, 2);
    }

    @Test
    void aCancelledFeedHasFreedItsLaneHoweverBusyItWas() {
        Scheduler scheduler = rig.parallel(2);
        ring.writer();
        Disposable reading = numbers(scheduler).subscribe();

        for (int round = 0; round < 200; round++) {
            long goal = produced.get() + round % 40;
            CompletableFuture<Void> feeding = feed(ring, messages(Integer.MAX_VALUE), scheduler);
            Await.until("some traffic", () -> produced.get() >= goal);
            feeding.cancel(false);

            assertThatCode(() -> ring.writer().close()).doesNotThrowAnyException();
        }
        reading.dispose();
    }

    @Test
    void aRequestThatRacesARefusalDoesNotThrow() {
        ring.reader();
        Log<Throwable> errors = new Log<>();
        for (int round = 0; round < 300; round++) {
            CompletableFuture<Subscription> given = new CompletableFuture<>();
            AtomicInteger ended = new AtomicInteger();
            rig.race(2, role -> {
                if (role == 0) {
                    numbers(Schedulers.immediate()).subscribe(null, errors::add, null, given::complete);
                    ended.set(1);
                } else {
                    for (Subscription subscription = given.join(); ended.get() == 0; ) {
                        subscription.request(1);
                    }
                }
            });
        }

        assertThat(errors.all()).hasSize(300).allMatch(IllegalStateException.class::isInstance);
    }

    @Test
    void aHeadThatIsDamagedWhileTheyWaitEndsBothStreams() throws IOException {
        Probe<Integer> reading = rig.subscribe(numbers(rig.single()), 0);
        CompletableFuture<Void> feeding = feed(ring, messages(1000), rig.single());
        Await.until("a full lane", () -> produced.get() > MESSAGES_IN_A_LANE);

        try (FileChannel file = FileChannel.open(path, StandardOpenOption.WRITE)) {
            file.write(ByteBuffer.wrap(new byte[] {0, 0, 1}), 384);
            assertThatThrownBy(feeding::join).hasMessageContaining("damaged in lane 0");
            file.write(ByteBuffer.wrap(new byte[3]), 384);
            file.write(ByteBuffer.wrap(new byte[] {8}), 640);
        }
        reading.request(Long.MAX_VALUE);

        assertThat(reading.awaitError()).hasMessageContaining("damaged in lane 1");
    }

    @Test
    void aDeletedFileEndsTheStreamsThatWaitAndAFeedThatWouldComplete() throws IOException {
        Source ending = new Source();
        CompletableFuture<Void> done =
                feed(ring, messages(1).concatWith(ending.map(number -> new byte[4])), rig.single());
        CompletableFuture<Void> full = feed(ring, messages(1000), rig.single());
        Probe<Integer> reading = rig.subscribe(numbers(rig.single()), 0);
        Await.until("a full lane", () -> produced.get() > MESSAGES_IN_A_LANE + 1);

        Files.delete(path);
        ending.complete();

        assertThatThrownBy(done::join).hasMessageContainingAll(path.toString(), "deleted");
        assertThatThrownBy(full::join).hasMessageContainingAll(path.toString(), "deleted");
        reading.request(Long.MAX_VALUE);
        assertThat(reading.awaitError()).hasMessageContainingAll(path.toString(), "deleted");
        assertThat(reading.items.all()).hasSize(MESSAGES_IN_A_LANE + 1);
        assertThat(discards.all()).containsExactly(MESSAGES_IN_A_LANE);
    }

    @Test
    void behindASlowSubscriberAQuietLaneOf1024HasTheNextTurn() throws IOException {
        try (MappedRing wide = MappedRing.builder(1024).writers(1024).openOrCreate(path.resolveSibling("wide"))) {
            MappedRing.Writer busy = wide.writer();
            MappedRing.Writer quiet = wide.writer();
            Items.upTo(50).forEach(number -> busy.offer(new byte[1]));
            Probe<byte[]> probe = rig.subscribe(RingFlux.from(wide, Schedulers.immediate()), 3);
            quiet.offer(new byte[2]);
            long paused = System.nanoTime();
            Await.until("a millisecond", () -> System.nanoTime() - paused > 1_000_000);

            probe.request(1);

            assertThat(probe.items.all()).extracting(message -> message.length).containsExactly(1, 1, 1, 2);
            probe.cancel();
        }
    }

    @Test
    void aFeedsSourceAndItsEndSeeTheirOwnThreadLocalsAfterAWait() {
        ThreadLocal<String> user = new ThreadLocal<>();
        ContextRegistry.getInstance().registerThreadLocalAccessor("user", user);
        Hooks.enableAutomaticContextPropagation();
        Log<String> seen = new Log<>();
        try {
            Flux<byte[]> source = messages(100).doOnNext(message -> seen.add(String.valueOf(user.get())));
            Probe<Void> feeding = rig.subscribe(RingFlux.into(ring, source, Schedulers.immediate())
                    .doOnTerminate(() -> seen.add(String.valueOf(user.get())))
                    .contextWrite(Context.of("user", "writer")));

            numbers(Schedulers.immediate())
                    .take(100)
                    .contextWrite(Context.of("user", "reader"))
                    .blockLast();
            feeding.awaitCompletion();
        } finally {
            ContextRegistry.getInstance().removeThreadLocalAccessor("user");
        }

        assertThat(seen.all()).hasSize(101).containsOnly("writer");
    }

    @Test
    void aFeedThatFailsWhileItWaitsCancelsAndDiscardsWithItsOwnThreadLocals() throws IOException {
        ThreadLocal<String> user = new ThreadLocal<>();
        ContextRegistry.getInstance().registerThreadLocalAccessor("user", user);
        Hooks.enableAutomaticContextPropagation();
        Log<String> seen = new Log<>();
        try {
            Flux<byte[]> source = messages(100).doOnCancel(() -> seen.add("cancel " + user.get()));
            Probe<Void> feeding = rig.subscribe(RingFlux.into(ring, source, Schedulers.immediate())
                    .doOnDiscard(byte[].class, message -> seen.add("discard " + user.get()))
                    .contextWrite(Context.of("user", "own")));

            Files.delete(path);
            feeding.awaitError();
        } finally {
            ContextRegistry.getInstance().removeThreadLocalAccessor("user");
        }

        assertThat(seen.all()).containsExactly("cancel own", "discard own");
    }

    @Test
    void aSeatThatIsTakenAndARingThatClosesAreErrors() {
        Scheduler scheduler = rig.single();
        Probe<Integer> reading = rig.subscribe(numbers(scheduler), 0);
        Source silent = new Source();
        CompletableFuture<Void> idle = feed(ring, silent.map(number -> new byte[4]), scheduler);
        CompletableFuture<Void> full = feed(ring, messages(1000), scheduler);
        Await.until("a full lane", () -> produced.get() > MESSAGES_IN_A_LANE);

        assertThat(rig.subscribe(numbers(scheduler)).awaitError())
                .isInstanceOf(IllegalStateException.class)
                .hasMessageContaining("taken");
        assertThatThrownBy(feed(ring, Flux.never(), scheduler)::join)
                .cause()
                .isInstanceOf(IllegalStateException.class)
                .hasMessageContaining("No lane");
        ring.close();

        assertThat(reading.awaitError()).hasMessageContaining("closed");
        assertThatThrownBy(idle::join).hasMessageContaining("closed");
        assertThatThrownBy(full::join).hasMessageContaining("closed");
        assertThat(discards.all()).containsExactly(MESSAGES_IN_A_LANE);
    }

    @Test
    void aSourcesErrorFollowsItsMessagesAndFreesTheLane() {
        CompletableFuture<Void> feeding =
                feed(ring, messages(17).concatWith(Mono.error(new Items.Failure("source"))), rig.single());

        assertThat(numbers(rig.single()).take(17).collectList().block()).isEqualTo(Items.upTo(17));
        assertThatThrownBy(feeding::join).hasRootCauseMessage("source");
        ring.writer();
        ring.writer();
    }

    @Test
    void aMessageThatIsTooLongIsDiscardedAndFailsTheMonoUnlessItIsToGoOn() {
        Flux<byte[]> source = Flux.just(new byte[65], new byte[4]);

        assertThatThrownBy(feed(ring, source, rig.single())::join).hasMessageContainingAll("65", "64");
        assertThat(discards.all()).isNotEmpty();
        assertThat(ring.read(Metric.HELD)).isZero();

        RingFlux.into(ring, source, rig.single())
                .onErrorContinue((error, message) -> {})
                .block();
        assertThat(ring.read(Metric.HELD)).isEqualTo(16);
    }

    @Test
    void aSchedulerThatHasGoneEndsEitherEndAndFreesItsSeat() {
        Scheduler gone = rig.single();
        gone.dispose();

        assertThatThrownBy(feed(ring, messages(5), gone)::join).hasCauseInstanceOf(RejectedExecutionException.class);
        assertThat(rig.subscribe(numbers(gone)).awaitError()).isInstanceOf(RejectedExecutionException.class);

        assertThat(ring.reader().read(view -> {}, 10)).isEqualTo(produced.get());
    }

    @Test
    void thePlainEndsWorkAndTheFeedsFutureCancelsItsSource() {
        Executor executor = rig.single()::schedule;
        MappedRing.Feed feed = ring.subscriber(executor);
        messages(100).subscribe(feed);
        assertThat(Flux.from(ring.publisher(executor))
                        .take(100)
                        .map(MappedRingFluxTest::numberOf)
                        .collectList()
                        .block())
                .isEqualTo(Items.upTo(100));
        feed.result().join();

        MappedRing.Feed endless = ring.subscriber(executor);
        Flux.<byte[]>never().doOnCancel(() -> discards.add(-1)).subscribe(endless);
        endless.result().cancel(false);
        assertThat(discards.all()).containsExactly(-1);
    }
}
