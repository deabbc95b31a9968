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

/** Writes a new ring to a draft and hard-links that, so nobody sees half a file or replaces a whole one. */
final class Creation {
    private static final int CHUNK = 64 << 10;

    /** Racing creators can fill the disk together, but seldom twice. After this many tries the cause is another. */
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

    private static void writeAndLink(
            Path draft, Path path, Header header, @Nullable Set<PosixFilePermission> permissions) throws IOException {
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
     * Java has no exception for a full disk, so any failure may be one, except a denied access or a refused link (which
     * names two files). A missing draft counts too: a creator that lacked room has deleted it.
     */
    private static boolean mayBeForLackOfRoom(IOException failure) {
        boolean inLink = failure instanceof FileSystemException refusal && refusal.getOtherFile() != null;
        return failure instanceof NoSuchFileException || !(inLink || failure instanceof AccessDeniedException);
    }

    /** Writes real zeros. In a sparse file, a store to a page that a full disk cannot back would be a SIGBUS. */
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
