package io.ringflow.examples.ledger;

import java.util.HashMap;
import java.util.Map;

/** Balances that may not fall below zero, which is why the order of an account's transfers matters. */
final class Accounts {
    private static final long OPENING_BALANCE = 100;

    private final Map<Integer, Long> balances = new HashMap<>();

    /** It is atomic, so no update is ever lost, and a wrong balance can come only from a wrong order. */
    synchronized Receipt apply(Transfer transfer) {
        long before = balances.getOrDefault(transfer.account(), OPENING_BALANCE);
        boolean accepted = before + transfer.amount() >= 0;
        long after = accepted ? before + transfer.amount() : before;
        balances.put(transfer.account(), after);
        return new Receipt(transfer.number(), accepted, after);
    }

    /** Returns the balance of every account that has had a transfer. */
    synchronized Map<Integer, Long> balances() {
        return Map.copyOf(balances);
    }
}
