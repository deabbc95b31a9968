/** Each stage's logic, written once for the processors and the Flux operators. Not API. */
@NullMarked
package io.ringflow.stream.internal;

import org.jspecify.annotations.NullMarked;
