package io.ringflow.ipc;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** A directory for rings, all of which are closed after the test. */
abstract class RingFixture {
    static final Duration FOR_EVER = Duration.ofSeconds(Long.MAX_VALUE);

    @TempDir
    Path directory;

    Path path;

    /** That of the last {@link #startSleeping}. */
    Thread thread;

    private final List<AutoCloseable> open = new ArrayList<>();

    @BeforeEach
    final void namePath() {
        path = directory.resolve("ring");
    }

    @AfterEach
    final void closeAll() throws Exception {
        for (AutoCloseable resource : open) {
            resource.close();
        }
    }

    final <T extends AutoCloseable> T closing(T resource) {
        open.add(resource);
        return resource;
    }

    final MappedRing create(int laneBytes, int writers) throws IOException {
        return closing(MappedRing.builder(laneBytes).writers(writers).openOrCreate(path));
    }

    final List<String> files() throws IOException {
        try (Stream<Path> files = Files.list(directory)) {
            return files.map(file -> file.getFileName().toString()).toList();
        }
    }

    /** Returns once the call has gone to sleep, at that seat's socket. */
    final <T> Future<T> startSleeping(int seat, Callable<T> call) {
        FutureTask<T> task = new FutureTask<>(call);
        thread = new Thread(task);
        thread.start();
        await(() -> Files.exists(directory.resolve("ring.wake" + seat)));
        return task;
    }

    final void awaitSelecting() {
        await(() -> Arrays.toString(thread.getStackTrace()).contains("doSelect"));
    }

    static byte[] bytes(String text) {
        return text.getBytes(UTF_8);
    }

    static List<String> read(MappedRing.Reader reader, int max) {
        List<String> texts = new ArrayList<>();
        assertThat(reader.read(message -> texts.add(UTF_8.decode(message).toString()), max))
                .isEqualTo(texts.size());
        return texts;
    }

    /** Returns how many it stored. */
    static int fill(MappedRing.Writer writer, int length) {
        int count = 0;
        while (writer.offer(new byte[length]).accepted()) {
            count++;
        }
        return count;
    }

    /** The suite's timeout bounds it. */
    static void await(BooleanSupplier condition) {
        while (!condition.getAsBoolean()) {
            assertThat(Thread.currentThread().isInterrupted()).as("timed out").isFalse();
            LockSupport.parkNanos(200_000);
        }
    }
}
