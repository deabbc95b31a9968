/** Flow control that every stage shares: demand, draining, requesting and ending. Not API. */
@NullMarked
package io.ringflow.stream.internal.flow;

import org.jspecify.annotations.NullMarked;
