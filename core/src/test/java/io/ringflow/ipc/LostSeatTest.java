package io.ringflow.ipc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;
import java.util.concurrent.Future;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A process that has dropped its locks by opening the file another way, and a second that takes its seats. */
class LostSeatTest extends RingFixture {
    private static final int TAIL = 256;
    private static final int HEAD = 384;
    private static final int RECORDS = 512;

    private void assertFails(ThrowingCallable call) {
        assertThatThrownBy(call)
                .isInstanceOf(UncheckedIOException.class)
                .hasMessageContainingAll(path.toString(), "another process", "in any other way");
    }

    /** As a process would that knows of no token. */
    private void store(int offset, long value) {
        try (FileChannel file = FileChannel.open(path, StandardOpenOption.WRITE)) {
            file.write(ByteBuffer.allocate(8).order(ByteOrder.LITTLE_ENDIAN).putLong(0, value), offset);
        } catch (IOException failure) {
            throw new AssertionError(failure);
        }
    }

    private long load(int offset) throws IOException {
        return ByteBuffer.wrap(Files.readAllBytes(path))
                .order(ByteOrder.LITTLE_ENDIAN)
                .getLong(offset);
    }

    /** The successor reads four messages and leaves four, which brings the tail round to where it was. */
    @Test
    void theFirstHoldersFailBeforeTheyTouchWhatTheirSuccessorsLeft() throws Exception {
        MappedRing ring = create(64, 1);
        MappedRing.Writer writer = ring.writer();
        MappedRing.Reader reader = ring.reader();
        Files.readAllBytes(path);

        try (Child successor = Child.start("lap", path)) {
            assertThat(successor.line()).isEqualTo("done");
        }

        assertFails(() -> writer.offer(bytes("lost")));
        assertFails(() -> read(reader, 1));
        reader.close();
        assertThat(read(ring.reader(), 10)).containsExactly("4", "5", "6", "7");
    }

    @Test
    void aSleeperWakesWithTheError() throws Exception {
        MappedRing.Reader reader = create(64, 1).reader();
        Future<Integer> read = startSleeping(0, () -> reader.read(view -> {}, 1, FOR_EVER));
        Files.readAllBytes(path);

        try (Child successor = Child.start("probe", path)) {
            assertThat(successor.line() + " " + successor.line()).isEqualTo("free free");
        }

        assertThatThrownBy(read::get).cause().hasMessageContaining("taken by another process");
    }

    @Test
    void aSuccessorWithNoTokenShowsInTheCursorAndTheFailureLasts() throws IOException {
        MappedRing.Writer writer = create(64, 1).writer();
        store(TAIL, 16);

        assertFails(() -> writer.offer(bytes("lost")));
        store(TAIL, 0);

        assertFails(() -> writer.offer(bytes("lost")));
        assertThat(load(RECORDS + 8)).isZero();
    }

    @Test
    void aFillerThatIsOvertakenOverwritesNothing() throws IOException {
        MappedRing.Writer writer = create(64, 1).writer();

        assertFails(() -> writer.offer(8, view -> {
            store(TAIL, 32);
            view.putLong(-1);
        }));

        assertThat(load(TAIL)).isEqualTo(32);
        assertThat(load(RECORDS + 8)).isZero();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aReaderThatIsOvertakenNeitherRepeatsAMessageNorPutsTheHeadBack(boolean inItsHandler) throws IOException {
        MappedRing ring = create(64, 1);
        fill(ring.writer(), 8);
        MappedRing.Reader reader = ring.reader();
        read(reader, 1);
        if (!inItsHandler) {
            store(HEAD, 48);
        }

        assertFails(() -> reader.read(
                view -> {
                    assertThat(inItsHandler).as("a repeat").isTrue();
                    store(HEAD, 48);
                },
                1));

        assertThat(load(HEAD)).isEqualTo(48);
    }
}
