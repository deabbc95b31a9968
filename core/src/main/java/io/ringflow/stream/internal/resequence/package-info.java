/** {@code resequence}. Not API. */
@NullMarked
package io.ringflow.stream.internal.resequence;

import org.jspecify.annotations.NullMarked;
