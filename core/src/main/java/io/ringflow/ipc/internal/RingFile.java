package io.ringflow.ipc.internal;

import io.ringflow.internal.Uncaught;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A ring's file, mapped, with this JVM's only descriptor of it: POSIX drops a process's locks on a file when it closes
 * any descriptor of that file. An interrupt during I/O would close {@code channel}, so after the constructor it is used
 * only for lock calls, which ignore interrupts. The {@linkplain Mappings mapping} stays valid after the close.
 */
final class RingFile {
    /** The open files, by {@code identity}. Its monitor also guards {@code NEVER_CLOSED} and {@code references}. */
    private static final Map<Object, RingFile> OPEN = new HashMap<>();

    /** Channels whose path was replaced as it was opened. Closing one might drop the locks of a file in use. */
    private static final List<FileChannel> NEVER_CLOSED = new ArrayList<>();

    final Path path;
    final Memory memory;

    private final Object identity;
    private final FileChannel channel;
    private final ByteBuffer control;
    private int references;

    private RingFile(Path path, Object identity, FileChannel channel) throws IOException {
        this.path = path;
        this.identity = identity;
        this.channel = channel;
        long size = channel.size();
        ByteBuffer region = map(0, size);
        Header header = Header.parse(region, size, path);
        control = region.slice(0, header.controlLength());
        List<ByteBuffer> records = new ArrayList<>();
        long regionStart = 0;
        for (int lane = 0; lane < header.lanes(); lane++) {
            if (header.recordsOf(lane) + header.span() > regionStart + region.capacity()) {
                regionStart = header.recordsOf(lane);
                region = map(regionStart, size);
            }
            records.add(region.slice((int) (header.recordsOf(lane) - regionStart), header.span()));
        }
        memory = new Memory(header, control, records, path.toString());
    }

    /** Maps as much from there as a buffer can hold, since a process has only so many mappings. */
    private ByteBuffer map(long position, long size) throws IOException {
        return Mappings.map(channel, path, identity, position, (int) Math.min(Integer.MAX_VALUE, size - position));
    }

    /** Adds a reference, which the caller must {@link #release}. */
    static RingFile open(Path name) throws IOException {
        synchronized (OPEN) {
            Path path = name.toRealPath();
            BasicFileAttributes attributes = Files.readAttributes(path, BasicFileAttributes.class);
            if (!attributes.isRegularFile()) {
                throw new IOException(path + " is not a ring: it is not a regular file");
            }
            Object identity = identityOf(path, attributes);
            RingFile file = OPEN.containsKey(identity) ? OPEN.get(identity) : openFirst(path, identity);
            file.references++;
            try {
                file.check(attributes.size());
                return file;
            } catch (IOException refusal) {
                file.release();
                throw refusal;
            }
        }
    }

    private static Object identityOf(Path path, BasicFileAttributes attributes) {
        return Objects.requireNonNullElse(attributes.fileKey(), path);
    }

    private static RingFile openFirst(Path path, Object identity) throws IOException {
        FileChannel channel = FileChannel.open(path, StandardOpenOption.READ, StandardOpenOption.WRITE);
        NEVER_CLOSED.add(channel);
        if (!identity.equals(identityOf(path, Files.readAttributes(path, BasicFileAttributes.class)))) {
            throw new IOException(path + " was replaced while it was being opened");
        }
        NEVER_CLOSED.remove(channel);
        try {
            RingFile file = new RingFile(path, identity, channel);
            OPEN.put(identity, file);
            return file;
        } catch (IOException | RuntimeException refusal) {
            channel.close();
            throw refusal;
        }
    }

    /** The size comes first, since touching what was cut off would fault. */
    private void check(long size) throws IOException {
        memory.header.checkSize(size, path);
        if (!Header.parse(control, size, path).equals(memory.header)) {
            throw new IOException(path + " is damaged: its header has changed while it was open");
        }
        try {
            for (Lane lane : memory.lanes) {
                lane.checkCursors();
            }
        } catch (UncheckedIOException damage) {
            throw damage.getCause();
        }
    }

    /** Returns why this name no longer leads to this file at its full size, or null. It touches no mapped page. */
    @Nullable
    FileFault faultAt(Path name) {
        try {
            BasicFileAttributes found = Files.readAttributes(name, BasicFileAttributes.class);
            if (found.fileKey() != null && !identity.equals(found.fileKey())) {
                return new FileFault(
                        name + " was replaced while it was in use. Close this ring, and open it again", false);
            }
            String sizeFault = memory.header.sizeFault(found.size(), name);
            return sizeFault != null ? new FileFault(sizeFault, found.size() < memory.header.fileSize()) : null;
        } catch (NoSuchFileException gone) {
            return new FileFault(
                    name + " was deleted or moved while it was in use. Close this ring, and create it again", false);
        } catch (IOException unknown) {
            // Such as a directory that this process may no longer search. Others may well reach the file.
            return null;
        }
    }

    /** Locks a seat and returns the action that unlocks it, or returns null if the seat is taken. */
    @Nullable
    Runnable tryLock(int seat) {
        synchronized (OPEN) {
            try {
                FileLock lock = channel.tryLock(Header.blockOf(seat), 1, false);
                if (lock == null) {
                    return null;
                }
                references++;
                return () -> unlock(lock);
            } catch (OverlappingFileLockException heldInThisJvm) {
                return null;
            } catch (IOException failure) {
                throw new UncheckedIOException("Cannot lock " + path + "; its file system must be local", failure);
            }
        }
    }

    private void unlock(FileLock lock) {
        synchronized (OPEN) {
            try {
                lock.release();
            } catch (IOException failure) {
                Uncaught.report(failure);
            }
            release();
        }
    }

    void release() {
        synchronized (OPEN) {
            try {
                if (--references == 0) {
                    OPEN.remove(identity);
                    channel.close();
                }
            } catch (IOException failure) {
                Uncaught.report(failure);
            }
        }
    }
}
