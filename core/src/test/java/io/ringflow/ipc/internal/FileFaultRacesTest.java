package io.ringflow.ipc.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ringflow.ring.Watermarks;
import io.ringflow.testing.Threads;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Races with a stat of the file. The ring is in memory, and each test says what a stat finds, and when. */
class FileFaultRacesTest {
    private static final FileFault DELETED = new FileFault("deleted", false);
    private static final FileFault CUT_SHORT = new FileFault("cut short", true);

    @TempDir
    Path directory;

    private final Memory memory = memoryOf(new Header(Header.MAX_LANES, 64, 0, 0));
    private final AtomicReference<FileFault> found = new AtomicReference<>();

    private static Memory memoryOf(Header header) {
        ByteBuffer file = ByteBuffer.allocateDirect((int) header.fileSize());
        List<ByteBuffer> records = IntStream.range(0, header.lanes())
                .mapToObj(lane -> file.slice((int) header.recordsOf(lane), header.span()))
                .toList();
        return new Memory(header, file, records, "ring");
    }

    private RingReader reader() {
        return new RingReader(memory, wakeups(0), new EndpointLock(memory, 0, found::get, () -> {}));
    }

    private LaneWriter writer(Supplier<FileFault> stat) {
        return new LaneWriter(
                memory,
                0,
                new WritersHighWater(Watermarks.none()),
                wakeups(1),
                new EndpointLock(memory, 1, stat, () -> {}));
    }

    private Wakeups wakeups(int seat) {
        return new SocketWakeups(directory.resolve("ring"), seat);
    }

    private void stat(Endpoint endpoint, FileFault fault) {
        found.set(fault);
        endpoint.lock.statFile();
    }

    /** A BackgroundWaiter that has seen the fault stops, so an emitter that then saw none would never be woken. */
    @Test
    void aStatThatFindsNothingWrongDoesNotClearAFault() {
        RingReader reader = reader();

        stat(reader, DELETED);
        stat(reader, null);

        assertThat(reader.getAsBoolean()).isTrue();
        assertThatThrownBy(() -> reader.take(true)).hasMessage("deleted");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aFileThatWasCutShortIsNotTouchedWhateverElseIsFound(boolean cutFirst) {
        writer(() -> null).offer(new byte[1]);
        RingReader reader = reader();

        stat(reader, cutFirst ? CUT_SHORT : DELETED);
        stat(reader, cutFirst ? DELETED : CUT_SHORT);

        assertThatThrownBy(() -> reader.take(true)).hasMessage("cut short");
    }

    @Test
    void aWriterHasLeftNothingInAFileThatItsReaderEmptiesAndThenDeletes() {
        RingReader reader = reader();
        LaneWriter writer = writer(() -> {
            reader.read(view -> {}, 1);
            return DELETED;
        });
        writer.offer(new byte[1]);

        assertThatCode(writer::checkReachable).doesNotThrowAnyException();
    }

    /** With this many lanes, the reader is nearly always between the first one and its error. */
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aMessageThatIsStoredJustAheadOfTheDeletionComesAheadOfTheError(boolean asAStream) {
        LaneWriter writer = writer(() -> null);
        for (int round = 0; round < 50; round++) {
            RingReader reader = reader();
            BooleanSupplier poll = asAStream
                    ? () -> reader.take(true) != null && reader.take(false) == null
                    : () -> reader.read(view -> {}, 1) > 0;
            CountDownLatch polling = new CountDownLatch(3);

            Threads.race(List.of(
                    () -> {
                        while (!poll.getAsBoolean()) {
                            polling.countDown();
                        }
                    },
                    () -> {
                        Threads.await(polling);
                        writer.offer(new byte[1]);
                        stat(reader, DELETED);
                    }));

            assertThatThrownBy(poll::getAsBoolean).hasMessage("deleted");
        }
    }
}
