/** Transfers in order for each account with {@code flatMapOrderedByKey}. Start reading at {@code Way}. */
@NullMarked
package io.ringflow.examples.ledger;

import org.jspecify.annotations.NullMarked;
