package io.ringflow.leak;

import io.ringflow.ipc.MappedRing;
import io.ringflow.monitor.Metric;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** One trial's ring file, of a random size, and all that have opened it. */
final class TrialRing implements AutoCloseable {
    private static final int BYTES_PER_MESSAGE = 32;

    final int lanes;
    final Messages messages;

    private final Path path;
    private final MappedRing.Builder builder;
    private final List<MappedRing> opened = new ArrayList<>();
    private final MappedRing observer;

    /** The folder must be empty. */
    TrialRing(Scene scene, Path folder) {
        path = folder.resolve("ring");
        lanes = scene.random.nextInt(1, 4);
        int laneBytes = BYTES_PER_MESSAGE * (scene.bound() + 1) + scene.random.nextInt(BYTES_PER_MESSAGE);
        builder = MappedRing.builder(laneBytes).writers(lanes);
        if (scene.random.nextBoolean()) {
            builder.watermarks(scene.marks(scene.random.nextInt(laneBytes) + 1));
        }
        observer = open();
        messages = new Messages(scene.ledger, Math.min(observer.maxMessageLength(), 2 * BYTES_PER_MESSAGE));
    }

    MappedRing open() {
        try {
            MappedRing ring = builder.openOrCreate(path);
            opened.add(ring);
            return ring;
        } catch (IOException cause) {
            throw new UncheckedIOException(cause);
        }
    }

    boolean isEmpty() {
        return observer.read(Metric.HELD) == 0;
    }

    static boolean hasFreeSeat(MappedRing ring) {
        try {
            ring.reader().close();
            return true;
        } catch (IllegalStateException taken) {
            return false;
        }
    }

    boolean isVacant() {
        List<MappedRing.Writer> writers = new ArrayList<>();
        try {
            while (writers.size() < lanes) {
                writers.add(observer.writer());
            }
            return hasFreeSeat(observer);
        } catch (IllegalStateException taken) {
            return false;
        } finally {
            writers.forEach(MappedRing.Writer::close);
        }
    }

    /** Whether a side that waited has left its socket in the folder. */
    boolean hasCompany() {
        try (Stream<Path> files = Files.list(path.getParent())) {
            return files.anyMatch(file -> !file.equals(path));
        } catch (IOException cause) {
            throw new UncheckedIOException(cause);
        }
    }

    @Override
    public void close() {
        opened.forEach(MappedRing::close);
        try {
            Files.delete(path);
        } catch (IOException cause) {
            throw new UncheckedIOException(cause);
        }
    }

    @Override
    public String toString() {
        return lanes + " lanes, holding " + observer.read(Metric.HELD) + " of " + observer.read(Metric.CAPACITY)
                + " bytes";
    }
}
