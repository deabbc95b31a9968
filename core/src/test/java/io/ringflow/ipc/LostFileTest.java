package io.ringflow.ipc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ringflow.ring.WatermarkListener;
import io.ringflow.ring.Watermarks;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A file that loses its name while it is in use. */
class LostFileTest extends RingFixture {
    private void lose(String how) throws IOException {
        Path other = directory.resolve("other");
        switch (how) {
            case "deleted" -> Files.delete(path);
            case "moved" -> Files.move(path, other);
            case "cut short" -> Files.write(path, new byte[0]);
            default -> {
                MappedRing.builder(64).openOrCreate(other).close();
                Files.move(other, path, StandardCopyOption.ATOMIC_MOVE);
            }
        }
    }

    private void assertFails(String how, ThrowingCallable call) {
        assertThatThrownBy(call).isInstanceOf(UncheckedIOException.class).hasMessageContainingAll(path.toString(), how);
    }

    @ParameterizedTest
    @ValueSource(strings = {"deleted", "moved", "replaced", "cut short"})
    void noSeatIsGivenOut(String how) throws IOException {
        MappedRing ring = create(64, 1);

        lose(how);

        assertFails(how, ring::writer);
        assertFails(how, ring::reader);
    }

    @ParameterizedTest
    @ValueSource(strings = {"deleted", "replaced"})
    void aWaitFailsAndTheReaderStillGetsWhatWasAccepted(String how) throws Exception {
        MappedRing ring = create(64, 1);
        MappedRing.Writer writer = ring.writer();
        MappedRing.Reader reader = ring.reader();
        int accepted = fill(writer, 8);

        lose(how);

        assertFails(how, () -> writer.put(new byte[8]));
        assertThat(reader.read(view -> {}, 10, FOR_EVER)).isEqualTo(accepted);
        assertFails(how, () -> reader.read(view -> {}, 1, Duration.ofNanos(1)));
        assertFails(how, () -> writer.offer(new byte[8]));
    }

    @ParameterizedTest
    @ValueSource(strings = {"deleted", "cut short"})
    void aSleeperWakesWithTheError(String how) throws Exception {
        MappedRing.Reader reader = create(64, 1).reader();
        Future<Integer> read = startSleeping(0, () -> reader.read(view -> {}, 1, FOR_EVER));
        awaitSelecting();

        lose(how);

        assertThatThrownBy(read::get).cause().hasMessageContainingAll(path.toString(), how);
        assertFails(how, () -> read(reader, 1));
    }

    @Test
    void thoseWhoNeverWaitFailTooAndAWriterThatPausedIsResumedToLearnOfIt() throws Exception {
        CountDownLatch resumed = new CountDownLatch(1);
        WatermarkListener listener = new WatermarkListener() {
            @Override
            public void onHigh() {}

            @Override
            public void onLow() {
                resumed.countDown();
            }
        };
        MappedRing ring = closing(MappedRing.builder(64)
                .watermarks(Watermarks.of(0, 16).withListener(listener))
                .openOrCreate(path));
        MappedRing.Reader reader = ring.reader();
        MappedRing.Writer writer = ring.writer();
        writer.offer(bytes("accepted"));

        lose("deleted");

        // The reader's seat is the older, so the timer has looked for it first.
        resumed.await();
        assertFails("deleted", () -> writer.offer(new byte[1]));
        assertThat(read(reader, 10)).containsExactly("accepted");
        assertFails("deleted", () -> read(reader, 1));
    }

    @Test
    void eachRingGoesByTheNameThatItWasOpenedUnder() throws IOException {
        MappedRing first = create(64, 1);
        MappedRing second = closing(MappedRing.open(Files.createLink(directory.resolve("alias"), path)));

        lose("deleted");

        assertFails("deleted", first::writer);
        assertThat(second.writer().offer(new byte[1]).accepted()).isTrue();
    }

    @Test
    void theOldFilesReaderLeavesTheNewOnesSocketAlone() throws Exception {
        MappedRing.Reader old = create(64, 1).reader();
        old.read(view -> {}, 1, Duration.ofMillis(1));
        lose("replaced");
        create(64, 1).reader().read(view -> {}, 1, Duration.ofMillis(1));

        old.close();

        assertThat(files()).containsExactlyInAnyOrder("ring", "ring.wake0");
    }
}
