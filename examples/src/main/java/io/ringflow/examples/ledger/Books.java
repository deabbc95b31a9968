package io.ringflow.examples.ledger;

import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;

/** The final balances, and the receipts in the order in which they came out. */
record Books(Map<Integer, Long> balances, List<Receipt> receipts) {
    /** The right answer: a plain loop, with no delays and no operator. */
    static Books keptByOneThread(List<Transfer> transfers) {
        Accounts accounts = new Accounts();
        List<Receipt> receipts = transfers.stream().map(accounts::apply).toList();
        return new Books(accounts.balances(), receipts);
    }

    long wrongBalances(Books expected) {
        return Stream.concat(balances.keySet().stream(), expected.balances.keySet().stream())
                .distinct()
                .filter(account -> !Objects.equals(balances.get(account), expected.balances.get(account)))
                .count();
    }

    List<Receipt> sortedReceipts() {
        return receipts.stream()
                .sorted(Comparator.comparingInt(Receipt::number))
                .toList();
    }

    boolean receiptsAreInOrder() {
        return receipts.equals(sortedReceipts());
    }

    long refusals() {
        return receipts.stream().filter(receipt -> !receipt.accepted()).count();
    }
}
