/** One way to read the state of a running ring, sink or stage. */
@NullMarked
package io.ringflow.monitor;

import org.jspecify.annotations.NullMarked;
