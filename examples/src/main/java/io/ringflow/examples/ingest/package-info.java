/** TCP backpressure through a {@code RingSink}. Start reading at {@code IngestExample}. */
@NullMarked
package io.ringflow.examples.ingest;

import org.jspecify.annotations.NullMarked;
