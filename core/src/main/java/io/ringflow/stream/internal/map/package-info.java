/**
 * The maps, which run a job for each item: three stages, and the parts that they are made of. Not API.
 *
 * <p>An item's <em>position</em> is its number in the input, from 0. Its <em>job</em> is one call of the mapper, or the
 * subscription to one inner publisher, and ends in one of the {@link io.ringflow.stream.internal.map.Outcomes}.
 */
@NullMarked
package io.ringflow.stream.internal.map;

import org.jspecify.annotations.NullMarked;
