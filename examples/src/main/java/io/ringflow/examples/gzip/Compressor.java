package io.ringflow.examples.gzip;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.function.LongConsumer;

/** A way to gzip a stream. */
interface Compressor {
    /** Tells {@code progress} how much of the input is done, returns its length, and closes neither stream. */
    long compress(InputStream input, OutputStream output, LongConsumer progress) throws IOException;
}
