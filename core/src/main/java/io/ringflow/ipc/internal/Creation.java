package io.ringflow.ipc.internal;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermission;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Makes a ring's file under another name and then links it, so that nobody ever sees half of one, or replaces a whole
 * one.
 */
final class Creation {
    private static final int CHUNK = 64 << 10;

    private Creation() {}

    /** Does nothing if another process gets there first. A temporary file is for its owner alone. */
    static void create(Path path, Header header, @Nullable Set<PosixFilePermission> permissions) throws IOException {
        Path directory = Objects.requireNonNull(path.toAbsolutePath().getParent());
        if (Files.isSymbolicLink(path) && Files.notExists(path)) {
            throw new IOException("Cannot create " + path + ": it is a link to a file that does not exist");
        } else if (!Files.isDirectory(directory)) {
            throw new IOException("Cannot create " + path + ": there is no directory " + directory);
        }
        Path draft = null;
        try {
            draft = Files.createTempFile(directory, ".ringflow-", ".tmp");
            write(draft, header);
            if (permissions != null) {
                Files.setPosixFilePermissions(draft, permissions);
            }
            Files.createLink(path, draft);
        } catch (IOException failure) {
            if (!Files.exists(path, LinkOption.NOFOLLOW_LINKS)) {
                throw new IOException(
                        "Cannot create " + path + " with " + header.fileSize() + " bytes: " + failure, failure);
            }
        } finally {
            if (draft != null) {
                Files.deleteIfExists(draft);
            }
        }
    }

    /** Real zeros, since a hole that a full disk cannot fill would crash whoever wrote to it through the mapping. */
    private static void write(Path draft, Header header) throws IOException {
        try (FileChannel channel = FileChannel.open(draft, StandardOpenOption.WRITE)) {
            for (ByteBuffer bytes = header.encode(); bytes.hasRemaining(); ) {
                channel.write(bytes);
            }
            ByteBuffer zeros = ByteBuffer.allocate(CHUNK);
            for (long left = header.fileSize() - Header.LENGTH; left > 0; ) {
                left -= channel.write(zeros.clear().limit((int) Math.min(CHUNK, left)));
            }
        }
    }
}
