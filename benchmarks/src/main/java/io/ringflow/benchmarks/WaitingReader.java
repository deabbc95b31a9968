package io.ringflow.benchmarks;

import io.ringflow.ipc.MappedRing;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;

/** The processor time of a reader that waits on an empty mapped ring. */
public final class WaitingReader {
    private static final int SECONDS = 5;

    private WaitingReader() {}

    /** A long name leaves no room for the path of a socket, so that the reader must poll. */
    public static double microsPerSecond(String fileName) throws IOException {
        Path directory = Files.createTempDirectory("ringflow");
        ThreadMXBean threads = ManagementFactory.getThreadMXBean();
        try (MappedRing ring = MappedRing.builder(4096).openOrCreate(directory.resolve(fileName))) {
            MappedRing.Reader reader = ring.reader();
            reader.read(message -> {}, 1, Duration.ofSeconds(1));
            long before = threads.getCurrentThreadCpuTime();
            reader.read(message -> {}, 1, Duration.ofSeconds(SECONDS));
            return (threads.getCurrentThreadCpuTime() - before) / 1000.0 / SECONDS;
        } catch (InterruptedException interrupt) {
            throw new InterruptedIOException(interrupt.getMessage());
        } finally {
            Files.deleteIfExists(directory.resolve(fileName));
            Files.delete(directory);
        }
    }
}
