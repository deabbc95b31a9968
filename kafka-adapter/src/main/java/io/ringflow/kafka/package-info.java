/** {@link io.ringflow.kafka.RingKafka} and its options. */
@NullMarked
package io.ringflow.kafka;

import org.jspecify.annotations.NullMarked;
