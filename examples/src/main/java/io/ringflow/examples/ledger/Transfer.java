package io.ringflow.examples.ledger;

import java.time.Duration;

/**
 * Money into one account, or out of it if the amount is negative. It carries the delay of its call to the store, so
 * that every way meets the same delays, in whatever order it makes the calls.
 */
record Transfer(int number, int account, long amount, Duration delay) {}
