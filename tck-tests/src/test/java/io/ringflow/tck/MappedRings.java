package io.ringflow.tck;

import io.ringflow.ipc.MappedRing;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.Stream;

/** Small rings in temporary files, for one class of tests. */
final class MappedRings {
    private final Queue<MappedRing> rings = new ConcurrentLinkedQueue<>();
    private final Queue<Path> directories = new ConcurrentLinkedQueue<>();

    MappedRing create() {
        try {
            Path directory = Files.createTempDirectory("ringflow-tck");
            directories.add(directory);
            MappedRing ring = MappedRing.builder(128).openOrCreate(directory.resolve("ring"));
            rings.add(ring);
            return ring;
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }

    void deleteAll() throws IOException {
        rings.forEach(MappedRing::close);
        for (Path directory : directories) {
            try (Stream<Path> files = Files.list(directory)) {
                files.forEach(file -> file.toFile().delete());
            }
            Files.delete(directory);
        }
    }
}
