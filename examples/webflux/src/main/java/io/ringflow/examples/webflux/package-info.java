/** A Spring WebFlux service with a controller for each use of Ringflow. Start reading at {@code OrderReader}. */
@NullMarked
package io.ringflow.examples.webflux;

import org.jspecify.annotations.NullMarked;
