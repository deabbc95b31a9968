/** What Ringflow's other modules use of this one. It is not API. */
@NullMarked
package io.ringflow.reactor.internal;

import org.jspecify.annotations.NullMarked;
