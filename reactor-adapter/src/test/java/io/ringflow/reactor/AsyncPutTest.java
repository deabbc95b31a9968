package io.ringflow.reactor;

import static io.ringflow.reactor.Items.upTo;
import static io.ringflow.stream.OfferResult.CLOSED;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.reactor.Items.Failure;
import io.ringflow.stream.LagPolicy;
import io.ringflow.stream.OfferResult;
import io.ringflow.stream.RingSink;
import java.lang.ref.WeakReference;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.util.context.Context;

/** {@code putAsync} and {@code into}, on each kind of sink that can be full. */
class AsyncPutTest {
    private static final long UNBOUNDED = Long.MAX_VALUE;

    enum Kind {
        UNICAST,
        SHARED,
        BROADCAST;

        RingSink<Integer> build(int capacity) {
            RingSink.Builder builder = RingSink.builder(capacity);
            return (this == UNICAST ? builder : this == SHARED ? builder.shared() : builder.broadcast(LagPolicy.WAIT))
                    .build();
        }
    }

    @RegisterExtension
    final Rig rig = new Rig();

    private final Source source = new Source();
    private RingSink<Integer> sink;

    /** Returns a subscriber with no demand. */
    private Probe<Integer> open(Kind kind, int capacity) {
        sink = kind.build(capacity);
        return rig.subscribe(RingFlux.from(sink), 0);
    }

    private List<CompletableFuture<OfferResult>> put(int count) {
        return upTo(count).stream()
                .map(item -> sink.putAsync(item).toCompletableFuture())
                .toList();
    }

    @ParameterizedTest
    @EnumSource
    void eachFreedSlotServesTheOneWaiterThatIsFirst(Kind kind) {
        Probe<Integer> probe = open(kind, 1);
        List<CompletableFuture<OfferResult>> puts = put(2000);

        for (int taken = 0; taken < 1999; taken++) {
            assertThat(puts.get(taken).getNow(CLOSED).accepted()).isTrue();
            assertThat(puts.get(taken + 1)).isNotDone();
            probe.request(1);
        }

        assertThat(probe.items.all()).isEqualTo(upTo(1999));
    }

    @ParameterizedTest
    @EnumSource
    void aLongLineIsServedInOneGoWithNoDeepStack(Kind kind) {
        Probe<Integer> probe = open(kind, 1);
        List<CompletableFuture<OfferResult>> puts = put(100_000);

        probe.request(UNBOUNDED);

        assertThat(probe.items.all()).isEqualTo(upTo(100_000));
        assertThat(puts).allMatch(put -> put.getNow(CLOSED).accepted());
    }

    @ParameterizedTest
    @EnumSource
    void anItemWhoseFutureEndsInTimeIsNeverStored(Kind kind) {
        Probe<Integer> probe = open(kind, 1);
        List<CompletableFuture<OfferResult>> puts = put(6);

        assertThat(puts.get(0).cancel(false)).as("too late").isFalse();
        assertThat(puts.get(1).cancel(false)).isTrue();
        Mono.fromFuture(puts.get(3)).subscribe().dispose();
        Await.until("the timeout", puts.get(4).orTimeout(1, TimeUnit.NANOSECONDS)::isDone);
        probe.request(UNBOUNDED);

        assertThat(probe.items.all()).containsExactly(0, 2, 5);
    }

    @Test
    void putsThatWereCancelledDoNotPileUpBehindOneThatWaits() {
        open(Kind.UNICAST, 1);
        put(2);
        WeakReference<CompletableFuture<OfferResult>> early = new WeakReference<>(put(1).get(0));
        early.get().cancel(false);

        put(10).forEach(put -> put.cancel(false));

        Await.collected(early);
    }

    @ParameterizedTest
    @EnumSource
    void aCloseRefusesThoseThatWait(Kind kind) {
        Probe<Integer> probe = open(kind, 1);
        List<CompletableFuture<OfferResult>> puts = put(3);

        sink.complete();
        probe.request(UNBOUNDED);

        assertThat(puts.subList(1, 3)).allMatch(put -> put.getNow(null) == CLOSED);
        assertThat(put(1).get(0)).isCompletedWithValue(CLOSED);
        assertThat(probe.awaitCompletion()).containsExactly(0);
    }

    @ParameterizedTest
    @EnumSource
    void intoKeepsOneItemAheadOfTheSinkAndLeavesItOpen(Kind kind) {
        Probe<Integer> probe = open(kind, 4);
        source.answerUpTo(50, () -> {});
        Probe<Void> feeding = rig.subscribe(RingFlux.into(sink, source));
        assertThat(source.requested()).isEqualTo(5);

        probe.request(45);
        assertThat(feeding.hasEnded()).as("ended with an item unstored").isFalse();
        probe.request(UNBOUNDED);

        assertThat(feeding.awaitCompletion()).isEmpty();
        assertThat(probe.items.all()).isEqualTo(upTo(50));
        assertThat(sink.isClosed()).isFalse();
    }

    @Test
    void intoFailsWithItsSourceOnceAllIsStored() {
        Probe<Integer> probe = open(Kind.UNICAST, 1);
        Probe<Void> feeding =
                rig.subscribe(RingFlux.into(sink, Flux.range(0, 2).concatWith(Mono.error(new Failure("source")))));

        probe.request(2);

        assertThat(feeding.awaitError()).hasMessage("source");
        assertThat(probe.items.all()).containsExactly(0, 1);
        assertThat(sink.isClosed()).isFalse();
    }

    @ParameterizedTest
    @EnumSource
    void aCloseCancelsASourceThatIsQuietOrWaiting(Kind kind) {
        open(kind, 1);
        Source quiet = new Source();
        Probe<Void> idle = rig.subscribe(RingFlux.into(sink, quiet));
        Probe<Void> waiting = rig.subscribe(RingFlux.into(sink, source));
        source.sendNext(2);

        sink.complete();

        assertThat(List.of(idle, waiting, rig.subscribe(RingFlux.into(sink, Flux.never()))))
                .allSatisfy(feeding -> assertThat(feeding.awaitCompletion()).isEmpty());
        assertThat(List.of(quiet, source)).allMatch(Source::isCancelled);
        assertThat(waiting.discards.all()).containsExactly(1);
    }

    @Test
    void cancellingIntoDiscardsTheItemThatWaits() {
        Probe<Integer> probe = open(Kind.UNICAST, 1);
        Probe<Void> feeding = rig.subscribe(RingFlux.into(sink, Flux.range(0, 9)));

        feeding.cancel();
        probe.request(UNBOUNDED);

        assertThat(feeding.discards.all()).containsExactly(1);
        assertThat(probe.items.all()).containsExactly(0);
    }

    @Test
    void theSinkKeepsNoFeederThatHasEnded() {
        open(Kind.UNICAST, 1);
        Object value = new Object();
        WeakReference<Object> inContext = new WeakReference<>(value);

        RingFlux.into(sink, Flux.just(0)).contextWrite(Context.of("key", value)).block();
        value = null;

        Await.collected(inContext);
    }
}
