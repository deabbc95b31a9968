package io.ringflow.examples.ledger;

import static io.ringflow.examples.Programs.outputOf;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.ringflow.examples.Failure;
import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Mono;
import reactor.test.scheduler.VirtualTimeScheduler;

class LedgerTest {
    private static final List<Transfer> TRANSFERS = new Workload(200, 1).transfers(1500);
    private static final Books EXPECTED = Books.keptByOneThread(TRANSFERS);

    private final VirtualTimeScheduler scheduler = VirtualTimeScheduler.create();

    @ParameterizedTest
    @ValueSource(longs = {1, 2, 3})
    void theKeyedWaysAgreeWithOneThread(long seed) {
        List<Transfer> transfers = new Workload(50, seed).transfers(500);
        Books expected = Books.keptByOneThread(transfers);

        Books asTheyFinish = run(Way.FLAT_MAP_BY_KEY, transfers, 16).books();

        assertThat(run(Way.FLAT_MAP_ORDERED_BY_KEY, transfers, 16).books()).isEqualTo(expected);
        assertThat(asTheyFinish.balances()).isEqualTo(expected.balances());
        assertThat(asTheyFinish.sortedReceipts()).isEqualTo(expected.receipts());
        assertThat(asTheyFinish.receiptsAreInOrder()).isFalse();
    }

    @Test
    void flatMapLetsAWithdrawalOvertakeTheDepositThatCoversIt() {
        List<Transfer> transfers =
                List.of(new Transfer(0, 7, 50, Duration.ofMillis(5)), new Transfer(1, 7, -120, Duration.ofMillis(1)));

        assertThat(run(Way.FLAT_MAP, transfers, 2).books().balances()).isEqualTo(Map.of(7, 150L));
        assertThat(run(Way.FLAT_MAP_BY_KEY, transfers, 2).books().balances()).isEqualTo(Map.of(7, 30L));
    }

    @Test
    void flatMapIsWrongOnlyWhenItReorders() {
        List<Transfer> evenlySlow = TRANSFERS.stream()
                .map(each -> new Transfer(each.number(), each.account(), each.amount(), Duration.ofMillis(3)))
                .toList();

        assertThat(run(Way.FLAT_MAP, TRANSFERS, 16).books().wrongBalances(EXPECTED))
                .isPositive();
        assertThat(run(Way.FLAT_MAP, TRANSFERS, 1).books()).isEqualTo(EXPECTED);
        assertThat(run(Way.FLAT_MAP, evenlySlow, 16).books()).isEqualTo(EXPECTED);
    }

    @ParameterizedTest
    @EnumSource(names = {"FLAT_MAP_ORDERED_BY_KEY", "FLAT_MAP_BY_KEY"})
    void concatMapPaysForEveryDelayInTurn(Way keyed) {
        Duration total = TRANSFERS.stream().map(Transfer::delay).reduce(Duration.ZERO, Duration::plus);

        assertThat(run(Way.CONCAT_MAP, TRANSFERS, 16).time()).isEqualTo(total);
        assertThat(run(keyed, TRANSFERS, 16).time()).isLessThan(total.dividedBy(5));
    }

    @ParameterizedTest
    @EnumSource(names = {"FLAT_MAP_ORDERED_BY_KEY", "FLAT_MAP_BY_KEY"})
    void thePeakCountsTheTransfersBehindABusyAccount(Way keyed) {
        List<Transfer> oneAccount = new Workload(1, 1).transfers(100);
        List<Transfer> anAccountEach = oneAccount.stream()
                .map(each -> new Transfer(each.number(), each.number(), each.amount(), each.delay()))
                .toList();

        assertThat(run(keyed, oneAccount, 16).peakWaiting()).isEqualTo(99);
        assertThat(run(keyed, anAccountEach, 16).peakWaiting()).isZero();
    }

    @ParameterizedTest
    @EnumSource(names = {"FLAT_MAP_ORDERED_BY_KEY", "FLAT_MAP_BY_KEY"})
    void aKeyedWayThatDisagreesIsAFailure(Way keyed) {
        Books reordered = run(Way.FLAT_MAP, TRANSFERS, 16).books();

        assertRejected(keyed, reordered, "wrong balances after " + keyed.label());
        assertRejected(keyed, new Books(EXPECTED.balances(), reordered.receipts()), "receipt");
    }

    @Test
    void flatMapOrderedByKeyMustAlsoKeepTheOrderOfReceipts() {
        assertRejected(
                Way.FLAT_MAP_ORDERED_BY_KEY,
                run(Way.FLAT_MAP_BY_KEY, TRANSFERS, 16).books(),
                "receipt");
    }

    @Test
    void printsARowForEachWay() {
        assertThat(outputInVirtualTime())
                .containsPattern("flatMapOrderedByKey .* s +0  in order +[1-9]")
                .containsPattern("flatMapByKey .* s +0  out of order +[1-9]")
                .containsPattern("flatMap .* s +[1-9][0-9]*  out of order +-")
                .containsPattern("concatMap .* s +0  in order +-")
                .contains("Verified");
    }

    @ParameterizedTest
    @ValueSource(strings = {"1 1 1", "50 3 256", "50 4", "50 1000000"})
    void worksAtTheEdgesOfItsRanges(String arguments) {
        assertThat(outputInVirtualTime(arguments.split(" ", -1))).contains("Verified");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            0        | TRANSFERS must be a whole number from 1 to 100000, but was '0'
            10 many  | ACCOUNTS must be a whole number from 1 to 1000000, but was 'many'
            10 5 257 | CONCURRENCY must be a whole number from 1 to 256, but was '257'
            1 2 3 4  | but got [1, 2, 3, 4]
            """)
    void aBadArgumentIsNamed(String arguments, String message) {
        assertThatExceptionOfType(Failure.class)
                .isThrownBy(() -> outputOf(new LedgerExample(scheduler), arguments.split(" ", -1)))
                .withMessageEndingWith(message)
                .returns(2, Failure::status);
    }

    private static void assertRejected(Way way, Books books, String message) {
        assertThatExceptionOfType(Failure.class)
                .isThrownBy(() -> new Outcome(way, Duration.ZERO, books, 0).verify(EXPECTED))
                .withMessageContaining(message)
                .returns(1, Failure::status);
    }

    private String outputInVirtualTime(String... arguments) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        PrintStream out = new PrintStream(bytes, true, UTF_8);
        finish(new LedgerExample(scheduler).compare(List.of(arguments), out).thenReturn(true));
        return bytes.toString(UTF_8);
    }

    private Outcome run(Way way, List<Transfer> transfers, int concurrency) {
        return finish(Trial.run(way, transfers, concurrency, scheduler));
    }

    private <T> T finish(Mono<T> work) {
        CompletableFuture<T> result = work.toFuture();
        scheduler.advanceTimeBy(Duration.ofHours(1));
        assertThat(result).isDone();
        return result.join();
    }
}
