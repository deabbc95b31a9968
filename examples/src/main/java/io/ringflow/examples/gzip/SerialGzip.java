package io.ringflow.examples.gzip;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.function.LongConsumer;
import java.util.zip.GZIPOutputStream;

/** The baseline: the JDK's own gzip on one thread, at the same level, with large buffers and no blocks to prime. */
final class SerialGzip implements Compressor {
    @Override
    public long compress(InputStream input, OutputStream output, LongConsumer progress) throws IOException {
        GZIPOutputStream gzip = new GZIPOutputStream(output, Block.SIZE);
        byte[] buffer = new byte[Block.SIZE];
        long length = 0;
        for (int count; (count = input.read(buffer)) >= 0; ) {
            gzip.write(buffer, 0, count);
            length += count;
            progress.accept(length);
        }
        gzip.finish();
        return length;
    }
}
