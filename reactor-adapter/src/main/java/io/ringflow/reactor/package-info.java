/** Ringflow's stages as Flux operators: start at {@link io.ringflow.reactor.RingFlux}. */
@NullMarked
package io.ringflow.reactor;

import org.jspecify.annotations.NullMarked;
