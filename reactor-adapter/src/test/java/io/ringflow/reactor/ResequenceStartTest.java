package io.ringflow.reactor;

import static io.ringflow.reactor.Items.failIf;
import static io.ringflow.stream.GapPolicy.SKIP;
import static io.ringflow.stream.ResequenceOptions.startingAt;
import static io.ringflow.stream.ResequenceOptions.startingAtFirstSeen;
import static io.ringflow.stream.ResequenceOptions.startingAtLowestSeen;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.monitor.Metric;
import io.ringflow.stream.ResequenceListener;
import io.ringflow.stream.ResequenceOptions;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import reactor.test.scheduler.VirtualTimeScheduler;

/** How {@code resequence} finds its first number, and what it says of the numbers that it lacks. */
class ResequenceStartTest {
    private static final ResequenceOptions LOWEST = startingAtLowestSeen(Duration.ofMillis(60));

    @RegisterExtension
    final Rig rig = new Rig();

    private final Source source = new Source();
    private final ResequenceLog heard = new ResequenceLog(Long.SIZE);
    private final VirtualTimeScheduler time = VirtualTimeScheduler.create();
    private final StageMonitor monitor = StageMonitor.create();

    private Probe<Integer> send(ResequenceOptions options, Integer... items) {
        return send(heard, options, items);
    }

    /** A negative item has no number. Items come 5 ms apart. */
    private Probe<Integer> send(ResequenceListener listener, ResequenceOptions options, Integer... items) {
        Probe<Integer> probe = rig.subscribe(source.transform(RingFlux.monitored(
                monitor,
                RingFlux.<Integer>resequence(item -> failIf(item < 0, item), options.withListener(listener), time))));
        for (Integer item : items) {
            source.send(item);
            advance(5);
        }
        return probe;
    }

    private void advance(long millis) {
        time.advanceTimeBy(Duration.ofMillis(millis));
    }

    @Test
    void itStartsAtTheLowestNumberOfTheWarmUp() {
        Probe<Integer> probe = send(LOWEST, 5002, 5000, 5001);
        advance(44);
        assertThat(probe.items.all()).isEmpty();
        assertThat(monitor.read(Metric.AWAITED)).isEqualTo(-1);
        assertThat(monitor.read(Metric.HELD)).isEqualTo(3);

        advance(1);
        assertThat(probe.items.all()).containsExactly(5000, 5001, 5002);

        source.send(4999, 5003);
        assertThat(probe.items.all()).endsWith(5003);
        assertThat(heard.eventsAndGaps()).containsExactly("late 4999");
    }

    @Test
    void startingAtTheFirstWouldDropTwoOfThem() {
        assertThat(send(startingAtFirstSeen(), 5002, 5000, 5001).discards.all()).containsExactly(5000, 5001);
    }

    @Test
    void theWarmUpBeginsWithTheFirstItem() {
        Probe<Integer> probe = send(LOWEST);
        advance(1000);

        source.send(8, 7);
        advance(60);

        assertThat(probe.items.all()).containsExactly(7, 8);
    }

    @Test
    void itEndsOnceTheWindowIsSpanned() {
        Probe<Integer> probe = send(LOWEST.withWindow(4), 11, 13, 10);

        assertThat(probe.items.all()).containsExactly(10, 11);
        assertThat(heard.eventsAndGaps()).containsExactly("missing 1 from 12");
    }

    @Test
    void anItemFarBelowTheOthersIsNotLost() {
        Probe<Integer> probe = send(LOWEST.withWindow(4).withGaps(SKIP), 100, 90, 98, 97, 99);

        assertThat(probe.items.all()).containsExactly(90, 97, 98, 99, 100);
    }

    @Test
    void butItIsAStrayIfTheOthersWouldThenLookLikeARestart() {
        Probe<Integer> probe = send(LOWEST.withWindow(4).withResync(10), 100, 102, 7, 101);

        assertThat(probe.items.all()).containsExactly(100, 101, 102);
        assertThat(probe.discards.all()).containsExactly(7);
    }

    @Test
    void theLowestMayLieBeforeAWrap() {
        Probe<Integer> probe = send(LOWEST.withSequenceBits(8), 1, 255, 0, 254);
        source.complete();

        assertThat(probe.awaitCompletion()).containsExactly(254, 255, 0, 1);
    }

    @Test
    void anErrorFollowsTheItemsThatAreInOrderFromTheLowest() {
        Probe<Integer> probe = send(LOWEST, 4, 2, 1, -1);

        assertThat(probe.awaitError()).hasMessage("-1");
        assertThat(probe.items.all()).containsExactly(1, 2);
        assertThat(probe.discards.all()).containsExactlyInAnyOrder(4, -1);
    }

    @Test
    void aGapIsGivenItsWholeTimeoutAfterTheWarmUp() {
        Probe<Integer> probe = send(LOWEST.withGaps(SKIP).withGapTimeout(Duration.ofMillis(20)), 3, 1);
        advance(69);
        assertThat(heard.eventsAndGaps()).containsExactly("missing 1 from 2");

        advance(1);

        assertThat(probe.items.all()).containsExactly(1, 3);
    }

    @Test
    void cancelDiscardsWhatTheWarmUpHolds() {
        Probe<Integer> probe = send(LOWEST, 2, 1, 2);

        probe.cancel();
        advance(100);

        assertThat(probe.discards.all()).containsExactly(2, 1, 2);
    }

    @Test
    void eachMissingNumberIsReportedOnceAndBeforeItIsSkipped() {
        send(startingAt(0).withWindow(8).withGaps(SKIP), 3, 1, 4, 6, 3, 9);

        assertThat(heard.eventsAndGaps())
                .containsExactly(
                        "missing 3 from 0", "missing 1 from 5", "duplicate 3", "missing 2 from 7", "skipped 1 from 0");
    }

    @Test
    void aListenerMayHaveTheNumbersSentAgainAtOnce() {
        ResequenceListener resender = new ResequenceListener() {
            @Override
            public void onMissing(long first, long count) {
                Items.between((int) first, (int) (first + count)).forEach(source::send);
            }
        };

        assertThat(send(resender, startingAt(0), 2, 5).items.all()).containsExactly(0, 1, 2, 3, 4, 5);
    }
}
