package io.ringflow.ipc.internal;

import java.io.IOException;
import java.lang.ref.WeakReference;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;

/**
 * The mappings that this JVM's rings have made. Java 17 unmaps one only when its buffer is collected. With a large heap
 * the process may reach its limit of mappings first, and the JVM dies. So a file that is opened again reuses its
 * mapping, and when many have piled up this calls {@code System.gc}, as the JDK does for direct buffers.
 */
final class Mappings {
    private static final int MAPPINGS_PER_GC = 4096;

    /** Half of what Linux allows a process by default. */
    private static final int MAX_MAPPINGS = 32_768;

    // Guarded by the class.
    private static final Map<Region, WeakReference<ByteBuffer>> MAPPED = new HashMap<>();
    private static int collectAt = MAPPINGS_PER_GC;

    /** A mapping keeps its inode alive, so while the buffer lives, no other file can have that {@code fileKey}. */
    private record Region(Object fileKey, long position, int length) {}

    private Mappings() {}

    /** The buffer is shared, so callers leave its position, limit and order alone. */
    static synchronized ByteBuffer map(FileChannel channel, Path path, Object identity, long position, int length)
            throws IOException {
        // Without a fileKey the identity is the path, which may name another file by now. So reuse nothing then.
        Region region = new Region(identity.equals(path) ? new Object() : identity, position, length);
        WeakReference<ByteBuffer> earlier = MAPPED.get(region);
        ByteBuffer buffer = earlier != null ? earlier.get() : null;
        if (buffer == null) {
            makeRoom(path);
            buffer = channel.map(FileChannel.MapMode.READ_WRITE, position, length);
            MAPPED.put(region, new WeakReference<>(buffer));
        }
        return buffer;
    }

    private static void makeRoom(Path path) throws IOException {
        if (MAPPED.size() < collectAt) {
            return;
        }
        forgetCollected();
        if (MAPPED.size() > collectAt - MAPPINGS_PER_GC / 2) {
            collect();
        }
        collectAt = Math.min(MAX_MAPPINGS, MAPPED.size() + MAPPINGS_PER_GC);
        if (MAPPED.size() >= MAX_MAPPINGS) {
            throw new IOException("Cannot map " + path + ": this JVM has " + MAX_MAPPINGS + " mappings of rings."
                    + " A closed ring's goes when it is collected, so keep none reachable, and do not disable"
                    + " explicit GC");
        }
    }

    /** Has the files of closed rings unmapped soon, which also gives back the space of those that were deleted. */
    static synchronized void collect() {
        if (!MAPPED.isEmpty()) {
            System.gc();
            forgetCollected();
        }
    }

    private static void forgetCollected() {
        MAPPED.values().removeIf(buffer -> buffer.refersTo(null));
    }
}
