package io.ringflow.reactor;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.stream.OrderedOptions;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.test.scheduler.VirtualTimeScheduler;

/**
 * The guide's advice on hot keys, in virtual time. Four keys have 250 items each, a quiet key's item comes two seconds
 * later, and the subscriber takes 30 ms for each result.
 */
class HotKeysTest {
    private static final int QUIET = 1000;
    private static final long ARRIVAL_MILLIS = 2000;
    private static final OrderedOptions PACED = OrderedOptions.concurrency(16).withMaxWindow(100_000);
    private static final OrderedOptions EAGER = OrderedOptions.concurrency(16).withPrefetch(100_000);

    /** How many milliseconds after its arrival the quiet key's call started, and its result left. */
    private record Wait(long forStart, long forResult) {}

    private static OrderedOptions withFewResults(OrderedOptions options) {
        return options.withMaxWeight(16, (Object result) -> 1);
    }

    private static Wait waitOfTheQuietKey(Keyed keyed, OrderedOptions options, long callMillis) {
        VirtualTimeScheduler clock = VirtualTimeScheduler.create();
        Function<Long, Mono<Long>> after = millis -> Mono.delay(Duration.ofMillis(millis), clock);
        Log<Long> times = new Log<>();
        Consumer<Integer> noteIfQuiet = item -> {
            if (item == QUIET) {
                times.add(clock.now(TimeUnit.MILLISECONDS) - ARRIVAL_MILLIS);
            }
        };
        Function<Integer, Mono<Integer>> call = item -> {
            noteIfQuiet.accept(item);
            return callMillis == 0 ? Mono.just(item) : after.apply(callMillis).thenReturn(item);
        };
        Flux.range(0, QUIET)
                .concatWith(Mono.fromFuture(
                        after.apply(ARRIVAL_MILLIS).thenReturn(QUIET).toFuture()))
                .transform(keyed.flatMap(item -> item == QUIET ? "quiet" : item % 4, call, options))
                .doOnNext(noteIfQuiet)
                .takeUntil(item -> item == QUIET)
                .concatMap(item -> after.apply(30L), 0)
                .subscribe();

        clock.advanceTimeBy(Duration.ofMinutes(1));

        assertThat(times.all()).hasSize(2);
        return new Wait(times.all().get(0), times.all().get(1));
    }

    @Test
    void aWindowThatHoldsTheBurstIsEnoughIfTheSubscriberKeepsUp() {
        assertThat(waitOfTheQuietKey(Keyed.AS_THEY_FINISH, PACED, 200)).isEqualTo(new Wait(0, 200));
        assertThat(waitOfTheQuietKey(Keyed.AS_THEY_FINISH, PACED.withMaxWindow(256), 200)
                        .forStart())
                .isGreaterThan(30_000);
    }

    @Test
    void behindASlowSubscriberAPacedStageDoesNotReadOnWhateverItsLimits() {
        assertThat(waitOfTheQuietKey(Keyed.AS_THEY_FINISH, PACED, 25).forStart())
                .isBetween(27_000L, 28_000L);
        assertThat(waitOfTheQuietKey(Keyed.AS_THEY_FINISH, withFewResults(PACED), 25)
                        .forStart())
                .isBetween(27_000L, 28_000L);
    }

    @Test
    void prefetchStartsTheCallAtOnceButItsResultQueuesBehindTheOthers() {
        Wait wait = waitOfTheQuietKey(Keyed.AS_THEY_FINISH, EAGER, 25);

        assertThat(wait.forStart()).isZero();
        assertThat(wait.forResult()).isBetween(7000L, 8000L);
    }

    @Test
    void prefetchWithALimitOnTheResultsGetsItThroughWithinASecond() {
        Wait wait = waitOfTheQuietKey(Keyed.AS_THEY_FINISH, withFewResults(EAGER), 25);

        assertThat(wait.forStart()).isLessThan(100);
        assertThat(wait.forResult()).isBetween(600L, 700L);
    }

    @Test
    void thatDoesNotHelpInInputOrderOrIfTheCallsEndAtOnce() {
        assertThat(waitOfTheQuietKey(Keyed.IN_INPUT_ORDER, withFewResults(EAGER), 25)
                        .forResult())
                .isGreaterThan(27_000);
        assertThat(waitOfTheQuietKey(Keyed.AS_THEY_FINISH, withFewResults(EAGER), 0)
                        .forResult())
                .isGreaterThan(27_000);
    }
}
