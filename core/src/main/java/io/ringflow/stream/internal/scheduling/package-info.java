/** Runs work on a scheduler, now or after a timeout, and knows nothing of streams. Not API. */
@NullMarked
package io.ringflow.stream.internal.scheduling;

import org.jspecify.annotations.NullMarked;
