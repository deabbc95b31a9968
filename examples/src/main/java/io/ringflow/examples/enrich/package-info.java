/** HTTP calls in order with {@code flatMapOrdered}. Start reading at {@code EnrichExample}. */
@NullMarked
package io.ringflow.examples.enrich;

import org.jspecify.annotations.NullMarked;
