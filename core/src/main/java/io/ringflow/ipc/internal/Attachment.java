package io.ringflow.ipc.internal;

import io.ringflow.internal.spi.Accessor;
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
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The state behind one {@code MappedRing}: a reference to the file, and the endpoints opened through it. */
public final class Attachment {
    /** An endpoint stats the file before it sleeps. A timer does so too, for one that never sleeps. */
    private static final long STAT_PERIOD_SECONDS = 1;

    /** The path as given, with its links unresolved, since that is what other processes will open. */
    private final Path name;

    private final RingFile file;
    private final Memory memory;
    private final WritersHighWater highWater;

    /** By seat number. Whichever thread releases a seat removes its entry. */
    private final Map<Integer, TakenSeat> takenSeats = new ConcurrentHashMap<>();

    /** Set under this object's monitor. Seats are taken under it too, so {@link #close} misses none. */
    private volatile boolean closed;

    private Attachment(Path name, RingFile file, @Nullable Watermarks marks) {
        this.name = name.toAbsolutePath();
        this.file = file;
        memory = file.memory;
        highWater = new WritersHighWater(marks != null ? marks : memory.header.marks());
    }

    public static Attachment of(Monitored mappedRing) {
        return Accessor.internalsOf(mappedRing, Attachment.class);
    }

    public static Attachment open(Path path) throws IOException {
        return new Attachment(path, openFile(path, null, null), null);
    }

    public static Attachment openOrCreate(
            Path path, Header header, @Nullable Watermarks marks, @Nullable Set<PosixFilePermission> permissions)
            throws IOException {
        RingFile file = openFile(path, header, permissions);
        Header found = file.memory.header;
        if (found.lanes() != header.lanes() || found.laneBytes() != header.laneBytes()) {
            file.release();
            throw new IOException(path + " has " + found.sizes() + ", but was opened for " + header.sizes()
                    + ". MappedRing.open takes the sizes from the file");
        }
        return new Attachment(path, file, marks);
    }

    /** Clears the interrupt flag for the duration, since it would close a FileChannel that writes or maps. */
    private static RingFile openFile(
            Path path, @Nullable Header ifAbsent, @Nullable Set<PosixFilePermission> permissions) throws IOException {
        boolean interrupted = Thread.interrupted();
        try {
            if (ifAbsent != null && Files.notExists(path)) {
                Creation.create(path, ifAbsent, permissions);
            }
            return RingFile.open(path);
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    public Header header() {
        return memory.header;
    }

    /** Takes the first free lane. {@link #close} runs {@code eviction}, which must close the writer. */
    public synchronized LaneWriter writer(Consumer<LaneWriter> eviction) {
        checkUsable();
        for (int lane = 0; lane < memory.lanes.length; lane++) {
            int number = lane;
            LaneWriter writer = tryTakeSeat(
                    lane + 1, eviction, (wakeups, lock) -> new LaneWriter(memory, number, highWater, wakeups, lock));
            if (writer != null) {
                return writer;
            }
        }
        throw new IllegalStateException("No lane of " + memory.name + " is free: it was created for "
                + memory.lanes.length + " writer(s), and all are alive");
    }

    /** Takes the reader's seat. {@link #close} runs {@code eviction}, which must close the reader. */
    public synchronized RingReader reader(Consumer<RingReader> eviction) {
        checkUsable();
        RingReader reader = tryTakeSeat(0, eviction, (wakeups, lock) -> new RingReader(memory, wakeups, lock));
        if (reader == null) {
            throw new IllegalStateException(
                    "The reader's seat of " + memory.name + " is taken, and a ring has only one");
        }
        return reader;
    }

    private void checkUsable() {
        checkOpen();
        FileFault fault = file.faultAt(name);
        if (fault != null) {
            throw EndpointLock.failure(fault.message());
        }
    }

    private <S extends Endpoint> @Nullable S tryTakeSeat(
            int seat, Consumer<S> eviction, BiFunction<Wakeups, EndpointLock, S> factory) {
        Runnable unlock = file.tryLock(seat);
        if (unlock == null) {
            return null;
        }
        EndpointLock lock = new EndpointLock(memory, seat, () -> file.faultAt(name), () -> {
            TakenSeat taken = takenSeats.remove(seat);
            if (taken != null) {
                taken.statTask().cancel(false);
            }
            unlock.run();
        });
        try {
            S endpoint = factory.apply(new SocketWakeups(file.path, seat), lock);
            Future<?> statTask = Daemons.TIMER.scheduleWithFixedDelay(
                    lock::statFile, STAT_PERIOD_SECONDS, STAT_PERIOD_SECONDS, TimeUnit.SECONDS);
            takenSeats.put(seat, new TakenSeat(() -> eviction.accept(endpoint), statTask));
            return endpoint;
        } catch (Throwable refusal) {
            lock.release();
            throw refusal;
        }
    }

    public long read(Metric metric) {
        checkOpen();
        return switch (metric) {
            case CAPACITY -> (long) memory.lanes.length * memory.header.span();
            case HELD -> Stream.of(memory.lanes).mapToLong(Lane::level).sum();
            case PAUSES -> highWater.lanePauses();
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
        takenSeats.values().forEach(taken -> taken.eviction().run());
        file.release();
    }

    @Override
    public String toString() {
        return memory.name + ", " + memory.header.sizes();
    }

    private record TakenSeat(Runnable eviction, Future<?> statTask) {}
}
