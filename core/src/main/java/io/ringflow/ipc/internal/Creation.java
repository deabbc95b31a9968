package io.ringflow.ipc.internal;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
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

    /** Creators that run out of room together seldom do so twice, so by now the cause is another. */
    private static final int ATTEMPTS = 8;

    private Creation() {}

    /** Does nothing if another process gets there first. */
    static void create(Path path, Header header, @Nullable Set<PosixFilePermission> permissions) throws IOException {
        Path directory = Objects.requireNonNull(path.toAbsolutePath().getParent());
        if (Files.isSymbolicLink(path) && Files.notExists(path)) {
            throw new IOException("Cannot create " + path + ": it is a link to a file that does not exist");
        } else if (!Files.isDirectory(directory)) {
            throw new IOException("Cannot create " + path + ": there is no directory " + directory);
        }
        Drafts drafts = new Drafts(directory);
        for (int attempt = 1; !Files.exists(path, LinkOption.NOFOLLOW_LINKS); attempt++) {
            try {
                writeAndLink(drafts.create(), path, header, permissions);
                return;
            } catch (IOException failure) {
                if (!Files.exists(path, LinkOption.NOFOLLOW_LINKS)
                        && (attempt == ATTEMPTS || !mayTryAgain(drafts, path, header, failure))) {
                    throw new IOException(
                            "Cannot create " + path + " with " + header.fileSize() + " bytes: " + failure, failure);
                }
            }
        }
    }

    private static void writeAndLink(Path draft, Path path, Header header, @Nullable Set<PosixFilePermission> permissions)
            throws IOException {
        try {
            write(draft, header);
            if (permissions != null) {
                Files.setPosixFilePermissions(draft, permissions);
            }
            Files.createLink(path, draft);
        } finally {
            Files.deleteIfExists(draft);
        }
    }

    private static boolean mayTryAgain(Drafts drafts, Path path, Header header, IOException failure) {
        try {
            return mayBeForLackOfRoom(failure) && drafts.awaitRoom(path, header.fileSize());
        } catch (IOException whileWaiting) {
            failure.addSuppressed(whileWaiting);
            return false;
        }
    }

    /**
     * Java has no type for a full disk, so that is any failure but a lack of rights, or a refusal of the link, which
     * names two files. A draft that has gone was deleted by a creator that lacked room.
     */
    private static boolean mayBeForLackOfRoom(IOException failure) {
        boolean inLink = failure instanceof FileSystemException refusal && refusal.getOtherFile() != null;
        return failure instanceof NoSuchFileException || !(inLink || failure instanceof AccessDeniedException);
    }

    /** Real zeros, since a hole that a full disk cannot fill would crash whoever wrote to it through the mapping. */
    private static void write(Path draft, Header header) throws IOException {
        try (FileChannel channel = FileChannel.open(draft, StandardOpenOption.WRITE)) {
            for (ByteBuffer bytes = header.encode(); bytes.hasRemaining(); ) {
                channel.write(bytes);
            }
            ByteBuffer zeros = ByteBuffer.allocate((int) Math.min(CHUNK, header.fileSize()));
            for (long left = header.fileSize() - Header.LENGTH; left > 0; ) {
                left -= channel.write(zeros.clear().limit((int) Math.min(CHUNK, left)));
            }
        }
    }
}
