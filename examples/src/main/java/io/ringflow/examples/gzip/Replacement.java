package io.ringflow.examples.gzip;

import io.ringflow.examples.Scratch;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Set;

/** A file that is written beside its target and takes the target's name only when it is whole. */
final class Replacement {
    private final Path target;
    private final Scratch scratch;
    private final FileChannel channel;

    private Replacement(Path target, Scratch scratch) throws IOException {
        this.target = target;
        this.scratch = scratch;
        channel = FileChannel.open(scratch.path(), StandardOpenOption.WRITE);
    }

    static Replacement begin(Path target, Path source) throws IOException {
        boolean exists = Files.exists(target);
        // A rename would pay no heed to the file's own permissions.
        if (exists && !Files.isWritable(target)) {
            throw new AccessDeniedException(target.toString());
        }
        FileAttribute<?>[] attributes = noMoreOpenThan(exists ? target : source);
        Path directory = target.resolveSibling(".");
        return new Replacement(
                target, Scratch.create(() -> Files.createTempFile(directory, ".gzip-", ".part", attributes)));
    }

    /** The copy of a private file is private from its first byte. The umask applies as usual. */
    private static FileAttribute<?>[] noMoreOpenThan(Path model) throws IOException {
        if (!hasPermissions(model)) {
            return new FileAttribute<?>[0];
        }
        Set<PosixFilePermission> permissions = PosixFilePermissions.fromString("rw-rw-rw-");
        if (Files.isRegularFile(model)) {
            permissions.retainAll(Files.getPosixFilePermissions(model));
            permissions.add(PosixFilePermission.OWNER_WRITE);
        }
        return new FileAttribute<?>[] {PosixFilePermissions.asFileAttribute(permissions)};
    }

    private static boolean hasPermissions(Path path) {
        return path.getFileSystem().supportedFileAttributeViews().contains("posix");
    }

    FileChannel channel() {
        return channel;
    }

    /** Forcing first brings out a full disk that the system reports late, and lets a crash leave the old or the new. */
    void commit() throws IOException {
        channel.force(true);
        channel.close();
        if (Files.exists(target) && hasPermissions(target)) {
            inheritAccess();
        }
        Files.move(scratch.path(), target, StandardCopyOption.ATOMIC_MOVE);
    }

    private void inheritAccess() throws IOException {
        PosixFileAttributes old = Files.readAttributes(target, PosixFileAttributes.class);
        PosixFileAttributeView view = Files.getFileAttributeView(scratch.path(), PosixFileAttributeView.class);
        try {
            view.setPermissions(old.permissions());
            view.setGroup(old.group());
            view.setOwner(old.owner());
        } catch (FileSystemException notAllowed) {
            // Only root may give a file away, and some file systems have no owners. The contents are what was asked.
        }
    }

    /** After a commit there is nothing left to remove. */
    void abandon() {
        scratch.close();
    }
}
