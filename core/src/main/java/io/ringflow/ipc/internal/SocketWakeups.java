package io.ringflow.ipc.internal;

import java.io.Closeable;
import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedSelectorException;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFileAttributes;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Wake-ups over Unix sockets beside the ring's file: a sleeper listens on its seat's socket, and a waker writes a byte
 * to it. All channels are non-blocking, so an interrupt closes none, and a stopped process holds up nobody.
 */
public final class SocketWakeups implements Wakeups {
    /** Bounds every sleep, since a process may die or be stopped between moving its cursor and waking us. */
    private static final long MAX_SLEEP_MILLIS = 100;

    /** The longest sleep with no socket, as when the path is too long for one. */
    private static final long POLL_MILLIS = 5;

    private final Path ringFile;
    private final int ownSeat;

    // Guarded by this.
    private final Map<Integer, SocketChannel> connections = new HashMap<>();
    private final ByteBuffer bytes = ByteBuffer.allocateDirect(64);
    private @Nullable Selector selector;
    private @Nullable ServerSocketChannel server;
    private boolean closed;

    /** The fileKey of the socket that {@code server} is bound to. No other file can have it while that is open. */
    private @Nullable Object socketKey;

    public SocketWakeups(Path ringFile, int ownSeat) {
        this.ringFile = ringFile;
        this.ownSeat = ownSeat;
    }

    /** This, or using its result, throws {@code InvalidPathException} if the JVM's locale cannot encode the path. */
    private Path socketOf(int seat) {
        return ringFile.resolveSibling(ringFile.getFileName() + ".wake" + seat);
    }

    @Override
    public synchronized boolean listen() throws IOException {
        if (selector == null && !closed) {
            selector = Selector.open();
            bind(selector);
        }
        return server != null;
    }

    private void bind(Selector openSelector) {
        stopListening();
        try {
            Path socket = socketOf(ownSeat);
            deleteSocket();
            server = ServerSocketChannel.open(StandardProtocolFamily.UNIX);
            server.bind(UnixDomainSocketAddress.of(socket), Header.MAX_LANES)
                    .configureBlocking(false)
                    .register(openSelector, SelectionKey.OP_ACCEPT);
            socketKey = keyOfSocket();
            copyRingPermissions(socket);
        } catch (IOException | UnsupportedOperationException | InvalidPathException noSocket) {
            stopListening();
            // A bind can fail after it has made the file.
            closeQuietly(this::deleteSocket);
        }
    }

    /** We hold the seat, so a socket at its path is ours or a dead process's. Any other kind of file is left. */
    private void deleteSocket() throws IOException {
        if (keyOfSocket() != null) {
            Files.deleteIfExists(socketOf(ownSeat));
        }
    }

    /** Returns the identity of the socket that has this seat's name, or null if none has. */
    private @Nullable Object keyOfSocket() {
        try {
            Path socket = socketOf(ownSeat);
            BasicFileAttributes found =
                    Files.readAttributes(socket, BasicFileAttributes.class, LinkOption.NOFOLLOW_LINKS);
            return found.isOther() ? Objects.requireNonNullElse(found.fileKey(), socket) : null;
        } catch (IOException | InvalidPathException none) {
            return null;
        }
    }

    /** Deletes the socket only if it is ours. If we lost the seat or the file, another holder may have the path. */
    private void stopListening() {
        if (socketKey != null && socketKey.equals(keyOfSocket())) {
            closeQuietly(this::deleteSocket);
        }
        closeQuietly(server);
        server = null;
        socketKey = null;
    }

    /** The owner is set last, since the new owner could swap the socket for a link, which the chmod would follow. */
    private void copyRingPermissions(Path socket) throws IOException {
        PosixFileAttributeView view =
                Files.getFileAttributeView(socket, PosixFileAttributeView.class, LinkOption.NOFOLLOW_LINKS);
        if (view != null) {
            PosixFileAttributes ring = Files.readAttributes(ringFile, PosixFileAttributes.class);
            Files.setPosixFilePermissions(socket, ring.permissions());
            try {
                view.setGroup(ring.group());
                view.setOwner(ring.owner());
            } catch (FileSystemException notPermitted) {
                // Only root may give a file away. Our peers may well reach the socket by the rights that we have.
            }
        }
    }

    @Override
    public boolean sleep(long nanos) throws IOException {
        Selector openSelector;
        long longest;
        synchronized (this) {
            openSelector = selector;
            longest = server != null ? MAX_SLEEP_MILLIS : POLL_MILLIS;
        }
        if (openSelector == null) {
            return false;
        }
        long millis = Math.min(longest, TimeUnit.NANOSECONDS.toMillis(nanos) + 1);
        try {
            boolean woken = openSelector.select(millis) > 0;
            handleSelected(openSelector, !woken);
            return woken;
        } catch (ClosedSelectorException closedMeanwhile) {
            return false;
        }
    }

    private synchronized void handleSelected(Selector openSelector, boolean timedOut) throws IOException {
        if (closed) {
            return;
        }
        for (SelectionKey key : openSelector.selectedKeys()) {
            if (key.channel() instanceof SocketChannel peer) {
                discardBytes(peer);
            } else if (server != null) {
                accept(server, openSelector);
            }
        }
        openSelector.selectedKeys().clear();
        if (timedOut && server != null && !Files.exists(socketOf(ownSeat))) {
            // Something has removed the socket, such as a cleaner of temporary files.
            bind(openSelector);
        }
    }

    private void accept(ServerSocketChannel from, Selector openSelector) {
        try {
            SocketChannel peer = from.accept();
            if (peer != null) {
                peer.configureBlocking(false).register(openSelector, SelectionKey.OP_READ);
            }
        } catch (IOException noDescriptors) {
            // The pending connection would end every select at once, so drop the socket and poll.
            stopListening();
        }
    }

    private void discardBytes(SocketChannel peer) {
        try {
            if (peer.read(bytes.clear()) < 0) {
                peer.close();
            }
        } catch (IOException reset) {
            closeQuietly(peer);
        }
    }

    /**
     * Tries twice, since a cached connection may lead to the seat's previous holder. It works even after a close,
     * because the caller has cleared the sleeper's word, so nobody else will wake it.
     */
    @Override
    public synchronized void wake(int seat) {
        if (!tryWake(seat)) {
            tryWake(seat);
        }
        if (closed) {
            closeQuietly(connections.remove(seat));
        }
    }

    private boolean tryWake(int seat) {
        try {
            SocketChannel connection = connections.get(seat);
            if (connection == null) {
                connection = SocketChannel.open(StandardProtocolFamily.UNIX);
                connections.put(seat, connection);
                connection.configureBlocking(false);
                if (!connection.connect(UnixDomainSocketAddress.of(socketOf(seat)))) {
                    throw new IOException("The connection is not made at once");
                }
            }
            connection.write(bytes.clear().put(0, (byte) 0).limit(1));
            return true;
        } catch (IOException | UnsupportedOperationException | InvalidPathException nobodyThere) {
            closeQuietly(connections.remove(seat));
            return false;
        }
    }

    @Override
    public synchronized void close() {
        closed = true;
        connections.values().forEach(SocketWakeups::closeQuietly);
        if (selector != null) {
            List<SelectionKey> keys = List.copyOf(selector.keys());
            stopListening();
            closeQuietly(selector);
            keys.forEach(key -> closeQuietly(key.channel()));
        }
    }

    private static void closeQuietly(@Nullable Closeable resource) {
        try {
            if (resource != null) {
                resource.close();
            }
        } catch (IOException failure) {
            // Nothing depends on it: at worst a socket's name stays, for the seat's next holder to replace.
        }
    }
}
