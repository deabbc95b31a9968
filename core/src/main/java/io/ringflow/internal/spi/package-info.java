/**
 * All that Ringflow's other modules see of the engine: {@link io.ringflow.internal.spi.Stages} makes the stages, and the
 * interfaces are what a stage and its adapter need of each other. Not API.
 */
@NullMarked
package io.ringflow.internal.spi;

import org.jspecify.annotations.NullMarked;
