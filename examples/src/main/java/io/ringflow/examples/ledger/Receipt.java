package io.ringflow.examples.ledger;

/** The answer to the transfer with this number, and the balance that it left in its account. */
record Receipt(int number, boolean accepted, long balance) {}
