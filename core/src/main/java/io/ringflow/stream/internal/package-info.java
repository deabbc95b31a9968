/** The recipes from which the processors and the Flux operators make their stages. Not API. */
@NullMarked
package io.ringflow.stream.internal;

import org.jspecify.annotations.NullMarked;
