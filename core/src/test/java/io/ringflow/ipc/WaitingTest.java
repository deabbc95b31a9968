package io.ringflow.ipc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.ringflow.testing.Threads;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class WaitingTest extends RingFixture {
    private Future<Object> startPut(MappedRing.Writer writer) {
        fill(writer, 8);
        return startSleeping(1, () -> {
            writer.put(bytes("waited"));
            return "stored";
        });
    }

    @Test
    void aReadWaitsForAMessageAndAPutForRoomAndTheirSocketsGoWithThem() throws Exception {
        MappedRing ring = create(64, 1);
        MappedRing.Writer writer = ring.writer();
        MappedRing.Reader reader = ring.reader();
        assertThat(reader.read(view -> {}, 1, Duration.ofMillis(1))).isZero();

        Future<Integer> read = startSleeping(0, () -> reader.read(view -> {}, 5, FOR_EVER));
        writer.offer(new byte[8]);
        assertThat(read.get()).isOne();
        Future<Object> put = startPut(writer);
        read(reader, 1);
        put.get();

        assertThat(read(reader, 10)).hasSize(4).endsWith("waited");
        ring.close();
        assertThat(files()).containsExactly("ring");
    }

    @Test
    void aPutWithAWaitStoresItsMessageOnlyIfRoomComesInTime() throws Exception {
        MappedRing ring = create(64, 1);
        MappedRing.Writer writer = ring.writer();
        MappedRing.Reader reader = ring.reader();
        assertThat(writer.put(bytes("at once"), Duration.ZERO)).isTrue();
        fill(writer, 8);
        assertThat(writer.put(bytes("refused"), Duration.ofSeconds(Long.MIN_VALUE)))
                .isFalse();

        Future<Boolean> put = startSleeping(1, () -> writer.put(bytes("waited"), FOR_EVER));
        assertThat(read(reader, 1)).containsExactly("at once");
        assertThat(put.get()).isTrue();
        long start = System.nanoTime();
        assertThat(writer.put(bytes("refused"), Duration.ofMillis(5))).isFalse();

        assertThat(Duration.ofNanos(System.nanoTime() - start)).isGreaterThanOrEqualTo(Duration.ofMillis(5));
        assertThat(read(reader, 10)).hasSize(4).endsWith("waited");
    }

    @Test
    void anInterruptEndsAWaitAndLeavesTheRingAndItsLocksWhole() throws Exception {
        MappedRing ring = create(64, 1);
        MappedRing.Writer writer = ring.writer();
        MappedRing.Reader reader = ring.reader();

        Future<Integer> read = startSleeping(0, () -> reader.read(view -> {}, 1, FOR_EVER));
        thread.interrupt();
        assertThatThrownBy(read::get).hasCauseInstanceOf(InterruptedException.class);
        Future<Object> put = startPut(writer);
        thread.interrupt();
        assertThatThrownBy(put::get).hasCauseInstanceOf(InterruptedException.class);

        assertThat(read(reader, 10)).hasSize(4).doesNotContain("waited");
    }

    @Test
    void aCloseFromAnotherThreadEndsAWait() throws Exception {
        MappedRing ring = create(64, 1);
        MappedRing.Reader reader = ring.reader();
        Future<Integer> read = startSleeping(0, () -> reader.read(view -> {}, 1, FOR_EVER));
        reader.close();
        assertThatThrownBy(read::get).hasCauseInstanceOf(IllegalStateException.class);

        Future<Object> put = startPut(ring.writer());
        ring.close();
        assertThatThrownBy(put::get).hasCauseInstanceOf(IllegalStateException.class);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 150})
    void manyMessagesCrossASmallRingWhetherOrNotThePathAllowsASocket(int nameLength) throws Exception {
        path = directory.resolve("r".repeat(nameLength));
        MappedRing ring = create(256, 2);
        int each = nameLength == 1 ? 20_000 : 500;
        int[] next = new int[2];
        List<Runnable> tasks = new ArrayList<>();
        for (int number = 0; number < 2; number++) {
            MappedRing.Writer writer = ring.writer();
            int lane = number;
            tasks.add(() -> IntStream.range(0, each)
                    .forEach(index -> uninterrupted(() -> {
                        writer.put(ByteBuffer.allocate(8)
                                .putInt(lane)
                                .putInt(index)
                                .array());
                        return null;
                    })));
        }
        MappedRing.Reader reader = ring.reader();
        tasks.add(() -> {
            while (next[0] + next[1] < 2 * each) {
                uninterrupted(() ->
                        reader.read(view -> assertThat(view.getInt(4)).isEqualTo(next[view.getInt(0)]++), 7, FOR_EVER));
            }
        });

        Threads.race(tasks);

        assertThat(next).containsExactly(each, each);
    }

    private static void uninterrupted(Callable<?> call) {
        try {
            call.call();
        } catch (Exception failure) {
            throw new AssertionError(failure);
        }
    }

    @Test
    void rootGivesItsSocketToTheRingsOwnerWhoCouldNotRingOtherwise() throws Exception {
        assumeTrue(Files.getAttribute(directory, "unix:uid").equals(0), "Only root can give a file away");
        MappedRing ring = create(64, 1);
        Files.setAttribute(path, "unix:uid", 12345);

        ring.reader().read(view -> {}, 1, Duration.ofNanos(1));

        Path socket = directory.resolve("ring.wake0");
        assertThat(Files.getAttribute(socket, "unix:uid")).isEqualTo(12345);
        assertThat(Files.getPosixFilePermissions(socket)).isEqualTo(Files.getPosixFilePermissions(path));
    }

    @Test
    void aSocketThatWasRemovedIsMadeAgainAndAFileOfItsNameIsLeftAlone() throws Exception {
        MappedRing ring = create(64, 1);
        Path socket = directory.resolve("ring.wake0");
        MappedRing.Reader reader = ring.reader();
        Future<Integer> read = startSleeping(0, () -> reader.read(view -> {}, 1, FOR_EVER));
        awaitSelecting();
        Files.delete(socket);
        await(() -> Files.exists(socket));
        ring.writer().offer(new byte[1]);
        read.get();
        reader.close();

        Files.writeString(socket, "mine");
        try (MappedRing.Reader next = ring.reader()) {
            assertThat(next.read(view -> {}, 1, Duration.ofMillis(5))).isZero();
        }
        assertThat(socket).hasContent("mine");
    }
}
