/** Reactive Streams processors, a many-producer sink, and their options. */
@NullMarked
package io.ringflow.stream;

import org.jspecify.annotations.NullMarked;
