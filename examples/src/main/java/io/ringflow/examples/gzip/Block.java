package io.ringflow.examples.gzip;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.zip.Deflater;

/** A reusable piece of the input, with all it takes to compress that piece apart from the others. */
final class Block {
    static final int SIZE = 128 * 1024;

    /** How far back deflate can refer. */
    static final int HISTORY = 32 * 1024;

    /** Deflate adds a few bytes for each 16 KiB that it cannot shrink. */
    private static final int MAX_COMPRESSED = SIZE + SIZE / 128;

    static final int HEAP_BYTES = HISTORY + SIZE + MAX_COMPRESSED;

    private final byte[] history = new byte[HISTORY];
    private final byte[] data = new byte[SIZE];
    private final byte[] compressed = new byte[MAX_COMPRESSED];
    private final Deflater deflater = new Deflater(Deflater.DEFAULT_COMPRESSION, /* nowrap= */ true);
    private int historyLength;
    private int length;
    private int compressedLength;

    /** Fills the block, or as much of it as the input has left. Returns false if that is nothing. */
    boolean read(InputStream input, Preceding preceding) throws IOException {
        historyLength = preceding.copyHistoryTo(history);
        length = input.readNBytes(data, 0, SIZE);
        preceding.append(data, length);
        return length > 0;
    }

    /**
     * Primed with the input just before it, a block finds the matches that one long run of deflate would. The flush
     * ends it on a byte boundary without ending the stream, so compressed blocks can simply be joined.
     */
    Block compress() {
        deflater.reset();
        deflater.setDictionary(history, 0, historyLength);
        deflater.setInput(data, 0, length);
        compressedLength = deflater.deflate(compressed, 0, MAX_COMPRESSED, Deflater.SYNC_FLUSH);
        if (compressedLength == MAX_COMPRESSED) {
            throw new IllegalStateException(length + " bytes grew to " + MAX_COMPRESSED + " or more in deflate");
        }
        return this;
    }

    void writeTo(OutputStream output) throws IOException {
        output.write(compressed, 0, compressedLength);
    }

    int length() {
        return length;
    }
}
