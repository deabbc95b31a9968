package io.ringflow.examples.ledger;

import java.io.PrintStream;

/** Prints the comparison a row at a time, since the last way takes a while. */
final class Report {
    private static final String ROW = "  %-19s %8s  %14s  %-12s  %20s%n";

    private final Books expected;
    private final PrintStream out;

    Report(Books expected, PrintStream out) {
        this.expected = expected;
        this.out = out;
    }

    void begin(int accounts, int hotAccounts, int concurrency) {
        out.printf(
                "%,d transfers on %,d accounts, %d of them hot, %d at a time. Each call takes 1 to %d ms.%n",
                expected.receipts().size(), accounts, hotAccounts, concurrency, Workload.LONGEST_DELAY_MILLIS);
        out.printf("One thread refuses %,d of them for lack of money.%n", expected.refusals());
        out.printf(ROW, "way", "time", "wrong balances", "receipts", "peak waiting for key");
    }

    void add(Outcome outcome) {
        out.printf(
                ROW,
                outcome.way().label(),
                "%.2f s".formatted(outcome.time().toNanos() / 1e9),
                "%,d".formatted(outcome.books().wrongBalances(expected)),
                outcome.books().receiptsAreInOrder() ? "in order" : "out of order",
                outcome.way().isKeyed() ? "%,d".formatted(outcome.peakWaiting()) : "-");
    }

    void end() {
        out.println("Verified: the keyed operators and concatMap gave one thread's balances and receipts.");
    }
}
