/** Parallel compression with {@code mapOrdered}. Start reading at {@code ParallelGzip}. */
@NullMarked
package io.ringflow.examples.gzip;

import org.jspecify.annotations.NullMarked;
