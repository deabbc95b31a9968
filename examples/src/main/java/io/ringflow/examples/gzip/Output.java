package io.ringflow.examples.gzip;

import io.ringflow.examples.Failure;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import org.jspecify.annotations.Nullable;

/**
 * Where the compressed bytes go. A file appears whole at {@link #commit} or not at all. A pipe or a device is written
 * directly, since a rename would replace it. Its failures name it.
 */
final class Output extends OutputStream {
    static final Path STANDARD = Path.of("/dev/stdout");

    private static final int MAX_LINKS = 40;

    private final Path path;
    private final OutputStream stream;
    private final @Nullable Replacement replacement;
    private long length;

    private Output(Path path, OutputStream stream, @Nullable Replacement replacement) {
        this.path = path;
        this.stream = stream;
        this.replacement = replacement;
    }

    /** Opens {@code path} to receive the compressed form of {@code source}. */
    static Output open(Path path, Path source) {
        try {
            if (Files.exists(path) && Files.exists(source) && Files.isSameFile(path, source)) {
                throw new IOException("It is the same file as the input, " + source);
            }
            if (Files.isDirectory(path)) {
                throw new IOException("Is a directory");
            }
            Path target = followLinks(path);
            if (isDescriptor(target) && target.endsWith("1")) {
                return new Output(path, new FileOutputStream(FileDescriptor.out), null);
            }
            if (Files.exists(target) && !Files.isRegularFile(target)) {
                return new Output(path, Files.newOutputStream(target, StandardOpenOption.WRITE), null);
            }
            if (isDescriptor(target)) {
                // A file behind it may well be one that the JVM opened for itself.
                throw new IOException("That descriptor is not a pipe; name the file itself");
            }
            Replacement replacement = Replacement.begin(target, source);
            return new Output(path, Channels.newOutputStream(replacement.channel()), replacement);
        } catch (IOException failure) {
            throw cannotWrite(path, failure);
        }
    }

    /** Finds the name to replace, which need not exist yet, so that a symbolic link stays a link. */
    private static Path followLinks(Path path) throws IOException {
        Path current = path.toAbsolutePath();
        for (int links = 0; links <= MAX_LINKS; links++) {
            Path directory = current.resolveSibling(".").toRealPath();
            current = directory.resolve(current.getFileName());
            if (isDescriptor(current) || !Files.isSymbolicLink(current)) {
                return current;
            }
            current = directory.resolve(Files.readSymbolicLink(current));
        }
        throw new IOException("Too many levels of symbolic links");
    }

    private static boolean isDescriptor(Path path) {
        return path.startsWith("/dev/fd")
                || path.startsWith("/proc/" + ProcessHandle.current().pid() + "/fd");
    }

    @Override
    public void write(byte[] bytes, int from, int count) {
        try {
            stream.write(bytes, from, count);
            length += count;
        } catch (IOException failure) {
            throw cannotWrite(path, failure);
        }
    }

    @Override
    public void write(int value) {
        write(new byte[] {(byte) value}, 0, 1);
    }

    /** Returns how many bytes were written. */
    long commit() {
        try {
            if (replacement != null) {
                replacement.commit();
            }
            return length;
        } catch (IOException failure) {
            throw cannotWrite(path, failure);
        }
    }

    @Override
    public void close() throws IOException {
        try (stream) {
            if (replacement != null) {
                replacement.abandon();
            }
        }
    }

    boolean isFile() {
        return replacement != null;
    }

    private static Failure cannotWrite(Path path, IOException cause) {
        return Failure.of("cannot write " + path, cause);
    }
}
