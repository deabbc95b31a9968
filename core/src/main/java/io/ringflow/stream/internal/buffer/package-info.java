/** {@code watermarkBuffer}, {@code publishOn} and {@code burstsOn}. Not API. */
@NullMarked
package io.ringflow.stream.internal.buffer;

import org.jspecify.annotations.NullMarked;
