/** Datagrams put back in order with {@code resequence}. Start reading at {@code Receiver}. */
@NullMarked
package io.ringflow.examples.udp;

import org.jspecify.annotations.NullMarked;
