/** A Kafka consumer that works in parallel and in order. Start reading at {@code OrderedConsumer}. */
@NullMarked
package io.ringflow.examples.kafka;

import org.jspecify.annotations.NullMarked;
