/** The workings of {@code RingSink}. Not API. */
@NullMarked
package io.ringflow.stream.internal.sink;

import org.jspecify.annotations.NullMarked;
