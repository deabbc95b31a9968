package io.ringflow.ipc.internal;

import io.ringflow.internal.Opener;
import io.ringflow.monitor.Metric;
import io.ringflow.monitor.Monitored;
import io.ringflow.ring.Watermarks;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermission;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One {@code MappedRing}: its share of the file, its marks, and the seats that were taken through it. */
public final class Attachment {
    @SuppressWarnings("exports") // The package is exported to the adapter alone.
    public static final Opener<Monitored, Attachment> OPENER = new Opener<>();

    private final RingFile file;
    private final Memory memory;
    private final Tide tide;

    /** For each seat's number, what closes its holder. */
    private final Map<Integer, Runnable> evictions = new ConcurrentHashMap<>();

    /** Written under this object's lock, which a seat is taken under. */
    private volatile boolean closed;

    private Attachment(RingFile file, @Nullable Watermarks marks) {
        this.file = file;
        memory = file.memory;
        tide = new Tide(marks != null ? marks : memory.header.marks());
    }

    public static Attachment of(Monitored mappedRing) {
        return OPENER.open(mappedRing);
    }

    public static Attachment open(Path path) throws IOException {
        return new Attachment(RingFile.open(path), null);
    }

    public static Attachment openOrCreate(
            Path path, Header header, @Nullable Watermarks marks, @Nullable Set<PosixFilePermission> permissions)
            throws IOException {
        if (Files.notExists(path)) {
            Creation.create(path, header, permissions);
        }
        RingFile file = RingFile.open(path);
        Header found = file.memory.header;
        if (found.lanes() != header.lanes() || found.laneBytes() != header.laneBytes()) {
            file.release();
            throw new IOException(path + " has " + found.sizes() + ", but was opened for " + header.sizes()
                    + ". MappedRing.open takes the sizes from the file");
        }
        return new Attachment(file, marks);
    }

    public Header header() {
        return memory.header;
    }

    /** The action runs when this ring is closed, and must see to it that the writer is closed too. */
    public synchronized LaneWriter writer(Consumer<LaneWriter> eviction) {
        for (int lane = 0; lane < memory.lanes.length; lane++) {
            int number = lane;
            LaneWriter writer =
                    trySeat(lane + 1, eviction, (bells, unlock) -> new LaneWriter(memory, number, tide, bells, unlock));
            if (writer != null) {
                return writer;
            }
        }
        throw new IllegalStateException("No lane of " + memory.name + " is free: it was created for "
                + memory.lanes.length + " writer(s), and all are alive");
    }

    /** As {@link #writer}. */
    public synchronized RingReader reader(Consumer<RingReader> eviction) {
        RingReader reader = trySeat(0, eviction, (bells, unlock) -> new RingReader(memory, bells, unlock));
        if (reader == null) {
            throw new IllegalStateException(
                    "The reader's seat of " + memory.name + " is taken, and a ring has only one");
        }
        return reader;
    }

    private <S extends Seat> @Nullable S trySeat(
            int seat, Consumer<S> eviction, BiFunction<Bells, Runnable, S> holders) {
        checkOpen();
        Runnable unlock = file.tryLock(seat);
        if (unlock == null) {
            return null;
        }
        try {
            S holder = holders.apply(new SocketBells(file.path, seat), () -> {
                evictions.remove(seat);
                unlock.run();
            });
            evictions.put(seat, () -> eviction.accept(holder));
            return holder;
        } catch (Throwable refusal) {
            unlock.run();
            throw refusal;
        }
    }

    public long read(Metric metric) {
        checkOpen();
        return switch (metric) {
            case CAPACITY -> (long) memory.lanes.length * memory.header.span();
            case HELD -> Stream.of(memory.lanes).mapToLong(Lane::level).sum();
            case PAUSES -> tide.entries();
            case AWAITED -> -1;
            default -> 0;
        };
    }

    private void checkOpen() {
        if (closed) {
            throw closedError();
        }
    }

    IllegalStateException closedError() {
        return new IllegalStateException("The ring " + memory.name + " is closed");
    }

    public void close() {
        synchronized (this) {
            if (closed) {
                return;
            }
            closed = true;
        }
        evictions.values().forEach(Runnable::run);
        file.release();
    }

    @Override
    public String toString() {
        return memory.name + ", " + memory.header.sizes();
    }
}
