package io.ringflow.examples.ingest;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import org.jspecify.annotations.Nullable;

/** Reads lines into a fixed buffer, where {@code BufferedReader} would let one endless line fill the heap. */
final class LineReader {
    /** In bytes, without the line feed. */
    static final int MAX_LENGTH = 1024;

    private final InputStream input;
    private final byte[] buffer = new byte[8 * MAX_LENGTH];
    private int start;
    private int end;

    LineReader(InputStream input) {
        this.input = input;
    }

    static final class TooLongException extends IOException {
        private static final long serialVersionUID = 1;
    }

    /** Returns null at the end of the input. The last line needs no line feed. */
    @Nullable
    String next() throws IOException {
        for (int length = 0; length <= MAX_LENGTH; length++) {
            if (start + length == end && !refill()) {
                return length == 0 ? null : take(length, 0);
            }
            if (buffer[start + length] == '\n') {
                return take(length, 1);
            }
        }
        throw new TooLongException();
    }

    private String take(int length, int terminator) {
        String line = new String(buffer, start, length, UTF_8);
        start += length + terminator;
        return line;
    }

    private boolean refill() throws IOException {
        System.arraycopy(buffer, start, buffer, 0, end - start);
        end -= start;
        start = 0;
        int count = input.read(buffer, end, buffer.length - end);
        end += Math.max(0, count);
        return count > 0;
    }
}
