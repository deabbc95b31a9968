/** Runs jobs on an executor or a scheduler, and knows nothing of what they do. Not API. */
@NullMarked
package io.ringflow.stream.internal.scheduling;

import org.jspecify.annotations.NullMarked;
