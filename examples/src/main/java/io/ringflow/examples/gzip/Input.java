package io.ringflow.examples.gzip;

import io.ringflow.examples.Failure;
import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;

/** The file or pipe to compress. Its failures name it. */
final class Input extends InputStream {
    static final Path STANDARD = Path.of("/dev/stdin");

    private final Path path;
    private final InputStream stream;
    private final long expectedLength;

    private Input(Path path, InputStream stream, long expectedLength) {
        this.path = path;
        this.stream = stream;
        this.expectedLength = expectedLength;
    }

    static Input open(Path path) {
        try {
            if (Files.isDirectory(path)) {
                throw new IOException("Is a directory");
            }
            long length = Files.isRegularFile(path) ? Files.size(path) : 0;
            // Opening standard input by name would rewind a file, and fail for a socket.
            return new Input(
                    path,
                    path.equals(STANDARD) ? new FileInputStream(FileDescriptor.in) : Files.newInputStream(path),
                    length);
        } catch (IOException failure) {
            throw cannotRead(path, failure);
        }
    }

    /** Returns 0 if there is no telling. */
    long expectedLength() {
        return expectedLength;
    }

    @Override
    public int read(byte[] buffer, int from, int count) {
        try {
            return stream.read(buffer, from, count);
        } catch (IOException failure) {
            throw cannotRead(path, failure);
        }
    }

    @Override
    public int read() {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
    }

    @Override
    public void close() throws IOException {
        stream.close();
    }

    private static Failure cannotRead(Path path, IOException cause) {
        return Failure.of("cannot read " + path, cause);
    }
}
