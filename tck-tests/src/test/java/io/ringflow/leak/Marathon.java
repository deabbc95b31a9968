package io.ringflow.leak;

import io.ringflow.reactor.RingFlux;
import io.ringflow.ring.Watermarks;
import io.ringflow.stream.Bursts;
import io.ringflow.stream.LagPolicy;
import io.ringflow.stream.OrderedOptions;
import io.ringflow.stream.ResequenceOptions;
import io.ringflow.stream.RingSink;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** One subscription through every stage that lasts the whole soak, since short trials cannot show state that grows. */
final class Marathon implements AutoCloseable {
    private static final int LAP = 2_000;
    private static final Duration PATIENCE = Duration.ofSeconds(30);
    private static final OrderedOptions PACED = OrderedOptions.concurrency(4);
    private static final OrderedOptions EAGER = PACED.withWindow(64);
    private static final long PADDING = -1;

    /** Its call never ends, so every other item passes it, and those that wait for its key. */
    private static final long STUCK = -2;

    private final Scheduler scheduler = Schedulers.newParallel("marathon", 2, true);
    private final RingSink<Long> sink = RingSink.builder(64).build();
    private final RingSink<Long> broadcast =
            RingSink.builder(64).broadcast(LagPolicy.WAIT).build();
    private final Semaphore arrivals = new Semaphore(0);
    private final Disposable subscription;
    private final Disposable feed;

    private long sent;
    private long awaited;
    private volatile Throwable failure;

    Marathon() {
        // Sixteen bits wrap every few dozen laps. The timeout sets alarms, but is far too long to give up on a gap.
        // The warm-up ends when the window is spanned.
        ResequenceOptions numbering = ResequenceOptions.startingAtLowestSeen(PATIENCE)
                .withWindow(16)
                .withSequenceBits(16)
                .withGapTimeout(PATIENCE);
        Bursts<Long> lingering =
                Bursts.<Long>upTo(30).withLinger(Duration.ofMillis(1)).withMaxWeight(100, Marathon::weightOf);
        subscription = RingFlux.from(broadcast, scheduler)
                .transform(RingFlux.mapOrdered(number -> number ^ 3, scheduler, PACED.withInterrupts()))
                .transform(RingFlux.flatMapOrdered(this::call, PACED.withMaxWindow(100)))
                .transform(RingFlux.mapOrderedByKey(Marathon::keyOf, number -> number, scheduler, PACED))
                .transform(RingFlux.flatMapOrderedByKey(Marathon::keyOf, this::call, EAGER))
                .transform(RingFlux.flatMapManyOrdered(this::padded, PACED))
                .filter(number -> number != PADDING)
                .transform(RingFlux.resequence(Long::longValue, numbering, scheduler))
                .transform(RingFlux.watermarkBuffer(Watermarks.of(8, 32)))
                .transform(RingFlux.publishOn(scheduler, Watermarks.of(64, 256)))
                .transform(RingFlux.watermarkBuffer(Watermarks.of(32, 128), Marathon::weightOf))
                .transform(RingFlux.publishOn(scheduler, Watermarks.of(128, 512), Marathon::weightOf))
                .transform(RingFlux.burstsOn(scheduler, Watermarks.of(16, 128), lingering))
                .flatMapIterable(burst -> burst)
                .transform(RingFlux.burstsOn(scheduler, Watermarks.of(16, 128), 50))
                .doOnNext(this::checkOrder)
                .flatMapIterable(burst -> burst)
                .startWith(STUCK, STUCK, STUCK)
                .transform(RingFlux.flatMapByKey(Marathon::keyOf, this::call, PACED))
                .transform(RingFlux.mapByKey(Marathon::keyOf, number -> number, scheduler, EAGER))
                .subscribe(number -> arrivals.release(), error -> failure = error);
        feed = RingFlux.into(broadcast, RingFlux.from(sink, scheduler)).subscribe(null, error -> failure = error);
    }

    private static int weightOf(long number) {
        return (int) (number % 8);
    }

    /** Keys are ever new, so whatever is kept for an idle one adds up. */
    private static long keyOf(long number) {
        return number / 2;
    }

    /** Some streams are longer than the stage asks for at once. */
    private Flux<Long> padded(long number) {
        return number % 101 == 0 ? Flux.just(PADDING).repeat(40).concatWith(call(number)) : Flux.just(number);
    }

    /** Some calls are slow, so that others finish out of turn and the window fills behind them. */
    private Mono<Long> call(long number) {
        if (number == STUCK) {
            return Mono.never();
        }
        return number % 97 == 0 ? Mono.just(number).subscribeOn(scheduler) : Mono.just(number);
    }

    private void checkOrder(List<Long> burst) {
        for (long number : burst) {
            if (number != awaited++) {
                throw new IllegalStateException(number + " came in place of " + (awaited - 1));
            }
        }
    }

    /** Sends a lap of items, and waits for all of them. */
    void runLap() throws InterruptedException {
        // A subscriber that comes and goes, so whatever the sink keeps of one adds up.
        RingFlux.from(broadcast).take(LAP / 2).subscribe();
        long end = sent + LAP;
        while (sent < end && sink.put(sent, PATIENCE).accepted()) {
            sent++;
        }
        if (sent < end || !arrivals.tryAcquire(LAP, PATIENCE.toSeconds(), TimeUnit.SECONDS)) {
            throw new AssertionError(
                    "The marathon stopped at " + awaited + " of " + sent + ", " + sink + Dumps.threads(), failure);
        }
    }

    long items() {
        return sent;
    }

    @Override
    public void close() {
        feed.dispose();
        subscription.dispose();
        scheduler.dispose();
    }
}
