package io.ringflow.examples.ledger;

import io.ringflow.examples.Failure;
import java.time.Duration;

/** What one way made of the transfers. */
record Outcome(Way way, Duration time, Books books, long peakWaiting) {
    /** Fails if the way broke a promise. Receipts count too, since two mistakes can cancel out in a final balance. */
    void verify(Books expected) {
        if (!way.ordersEachAccount()) {
            return;
        }
        Failure.checkEqual("the number of wrong balances after " + way.label(), books.wrongBalances(expected), 0);
        if (!expected.receipts().equals(way.ordersReceipts() ? books.receipts() : books.sortedReceipts())) {
            throw Failure.of(way.label() + " lost, repeated, changed or misplaced a receipt");
        }
    }
}
