/** Kafka consumers on a broker in the same process. */
@NullMarked
package io.ringflow.benchmarks.kafka;

import org.jspecify.annotations.NullMarked;
