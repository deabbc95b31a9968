/** {@code mapOrdered} and {@code flatMapOrdered}. Not API. */
@NullMarked
package io.ringflow.stream.internal.ordered;

import org.jspecify.annotations.NullMarked;
