package io.ringflow.leak;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.UnixOperatingSystemMXBean;
import io.ringflow.ipc.MappedRing;
import java.io.IOException;
import java.lang.management.BufferPoolMXBean;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongSupplier;
import java.util.stream.Stream;

/** What mapped rings take from the system, and must give back once they are closed. */
record Footprint(long descriptors, long mappings) {
    private static final Duration PATIENCE = Duration.ofSeconds(10);
    private static final long STEP_NANOS = 1_000_000;

    /** Uses a ring first, since the JDK keeps a few descriptors from its first use of files and sockets. */
    static Footprint take(Path folder) throws IOException, InterruptedException {
        Path path = folder.resolve("first");
        long mappings = countMappings();
        try (MappedRing ring = MappedRing.builder(64).openOrCreate(path);
                MappedRing.Reader reader = ring.reader()) {
            reader.read(message -> {}, 1, Duration.ofMillis(2));
        }
        Files.delete(path);
        return new Footprint(countDescriptors(), mappings);
    }

    /** Descriptors come before the collection, which would close a forgotten one. A mapping goes only when collected. */
    void expectNoGrowth(Rig rig) {
        expectAtMost("threads within a ring", 0, Footprint::countThreads);
        expectAtMost("file descriptors", descriptors, Footprint::countDescriptors);
        rig.forgetLastTrial();
        expectAtMost("mappings", mappings, this::countLiveMappings);
    }

    /** A thread that was still leaving a ring kept its mapping through the last collection, so that takes another. */
    private long countLiveMappings() {
        if (countMappings() > mappings) {
            System.gc();
        }
        return countMappings();
    }

    private static void expectAtMost(String resource, long limit, LongSupplier count) {
        long start = System.nanoTime();
        long seen;
        while ((seen = count.getAsLong()) > limit && System.nanoTime() - start < PATIENCE.toNanos()) {
            LockSupport.parkNanos(STEP_NANOS);
        }
        assertThat(seen).as(() -> resource + Dumps.threads()).isLessThanOrEqualTo(limit);
    }

    /** An idle thread of the ring's pool is within nothing, and soon ends. */
    private static long countThreads() {
        return Thread.getAllStackTraces().values().stream()
                .filter(stack ->
                        Stream.of(stack).anyMatch(frame -> frame.getClassName().startsWith("io.ringflow.ipc.")))
                .count();
    }

    private static long countDescriptors() {
        return ManagementFactory.getOperatingSystemMXBean() instanceof UnixOperatingSystemMXBean unix
                ? unix.getOpenFileDescriptorCount()
                : 0;
    }

    private static long countMappings() {
        return ManagementFactory.getPlatformMXBeans(BufferPoolMXBean.class).stream()
                .filter(pool -> pool.getName().equals("mapped"))
                .mapToLong(BufferPoolMXBean::getCount)
                .sum();
    }
}
