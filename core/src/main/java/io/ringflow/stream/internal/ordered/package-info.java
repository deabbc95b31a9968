/** {@code mapOrdered}, {@code flatMapOrdered} and {@code flatMapManyOrdered}. Not API. */
@NullMarked
package io.ringflow.stream.internal.ordered;

import org.jspecify.annotations.NullMarked;
