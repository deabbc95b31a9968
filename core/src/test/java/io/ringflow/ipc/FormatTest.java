package io.ringflow.ipc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ringflow.ipc.internal.SocketWakeups;
import io.ringflow.ring.Watermarks;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.zip.CRC32;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Holds the code to docs/ipc-format.md. The stored file was made from that page by another program, and must never
 * change.
 */
class FormatTest extends RingFixture {
    private static final int READER_SLEEPS = 128;
    private static final int TAIL = 256;
    private static final int HEAD = 384;
    private static final int WANTED = 392;
    private static final int FIRST_UNREAD_RECORD = 768 + 176 - 104;

    static byte[] version1() throws IOException {
        try (InputStream stored = FormatTest.class.getResourceAsStream("version-1.ring")) {
            return stored.readAllBytes();
        }
    }

    private void store(Consumer<ByteBuffer> change) throws IOException {
        byte[] content = version1();
        change.accept(ByteBuffer.wrap(content).order(ByteOrder.LITTLE_ENDIAN));
        Files.write(path, content);
    }

    @Test
    void theStoredFileOfVersion1IsReadWholeAndGoesOn() throws IOException {
        store(unchanged -> {});
        MappedRing ring = create(100, 2);
        MappedRing.Reader reader = ring.reader();

        assertThat(read(reader, 10)).containsExactly("before the wrap", "after the wrap, padded", "", "the other lane");
        ring.writer().offer(bytes("next"));
        assertThat(read(reader, 10)).containsExactly("next");
    }

    @Test
    void theSameCallsWriteTheSameBytes() throws IOException {
        try (MappedRing ring = MappedRing.builder(100)
                .writers(2)
                .watermarks(Watermarks.of(32, 80))
                .openOrCreate(path)) {
            MappedRing.Writer first = ring.writer();
            MappedRing.Writer second = ring.writer();
            MappedRing.Reader reader = ring.reader();
            for (int number = 0; number < 7; number++) {
                first.offer(bytes("already read " + number));
                read(reader, 1);
            }
            List.of("before the wrap", "after the wrap, padded").forEach(text -> first.offer(bytes(text)));
            List.of("", "the other lane").forEach(text -> second.offer(bytes(text)));
        }

        assertThat(path).hasBinaryContent(version1());
    }

    @ParameterizedTest
    @ValueSource(ints = {8, 16, 24, 32})
    void cursorsMayStartJustShortOfTheirWrap(int shortBy) throws IOException {
        store(file -> file.putLong(TAIL, 208 - shortBy).putLong(HEAD, 208 - shortBy));
        MappedRing ring = create(100, 2);
        MappedRing.Writer writer = ring.writer();

        List.of("one", "a longer second").forEach(text -> writer.offer(bytes(text)));

        assertThat(read(ring.reader(), 2)).containsExactly("one", "a longer second");
    }

    private void assertRefused(String... cause) throws IOException {
        byte[] before = Files.readAllBytes(path);
        assertThatIOException()
                .isThrownBy(() -> MappedRing.open(path))
                .withMessageContaining("ring")
                .withMessageContainingAll(cause);
        assertThatIOException().isThrownBy(() -> create(100, 2)).withMessageContainingAll(cause);
        assertThat(path).hasBinaryContent(before);
    }

    @Test
    void whatIsNoSoundRingIsRefusedWithItsCauseAndLeftAsItIs() throws IOException {
        Files.writeString(path, "some other program's file");
        assertRefused("not a ring");
        Files.write(path, new byte[0]);
        assertRefused("cut short", "0 bytes");
        Files.write(path, Arrays.copyOf(version1(), 1000));
        assertRefused("cut short", "1000", "1024");
        Files.write(path, Arrays.copyOf(version1(), 2000));
        assertRefused("damaged", "2000");
        store(file -> file.putInt(8, 2));
        assertRefused("version 2");
        store(file -> file.putInt(16, 101));
        assertRefused("checksum");
        store(file -> seal(file.putInt(12, Integer.MAX_VALUE)));
        assertRefused("damaged", "2147483647");
        store(file -> file.putLong(TAIL, 208));
        assertRefused("damaged", "lane 0", "208");
    }

    static void seal(ByteBuffer file) {
        CRC32 checksum = new CRC32();
        checksum.update(file.slice(0, 28));
        file.putInt(28, (int) checksum.getValue());
    }

    @Test
    void aDamagedLengthIsRefusedByEachReadAndLeftAsItIs() throws IOException {
        store(file -> file.putInt(FIRST_UNREAD_RECORD, 14));
        byte[] before = Files.readAllBytes(path);

        try (MappedRing ring = MappedRing.open(path)) {
            MappedRing.Reader reader = ring.reader();
            for (int attempt = 0; attempt < 2; attempt++) {
                assertThatThrownBy(() -> read(reader, 1))
                        .isInstanceOf(UncheckedIOException.class)
                        .hasMessageContainingAll("lane 0", "176", "14");
            }
        }

        assertThat(path).hasBinaryContent(before);
    }

    @Test
    void otherSizesAMissingFileAndADirectoryAreRefused() throws IOException {
        assertThatThrownBy(() -> MappedRing.open(path)).isInstanceOf(NoSuchFileException.class);
        assertThatIOException()
                .isThrownBy(() -> MappedRing.open(directory))
                .withMessageContaining("not a regular file");
        assertThatIOException()
                .isThrownBy(() -> MappedRing.builder(64).openOrCreate(path.resolve("below")))
                .withMessageContaining("no directory");
        Path dangling = Files.createSymbolicLink(directory.resolve("link"), path);
        assertThatIOException()
                .isThrownBy(() -> MappedRing.builder(64).openOrCreate(dangling))
                .withMessageContaining("is a link");
        create(128, 2);

        assertThatIOException()
                .isThrownBy(() -> create(256, 2))
                .withMessageContainingAll("2 lanes of 128", "2 lanes of 256");
        assertThatIOException().isThrownBy(() -> create(128, 1)).withMessageContaining("1 lane of 128");
    }

    @Test
    void aNewFileIsItsOwnersAloneUnlessToldOtherwise() throws IOException {
        create(64, 1);
        Path shared = directory.resolve("shared");
        closing(MappedRing.builder(64)
                .permissions(PosixFilePermissions.fromString("rw-rw----"))
                .openOrCreate(shared));

        assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(path)))
                .isEqualTo("rw-------");
        assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(shared)))
                .isEqualTo("rw-rw----");
        assertThat(files()).containsExactlyInAnyOrder("ring", "shared");
    }

    @Test
    void aSleeperThatFollowsThePageIsRungAtItsSocketAlsoAfterARestart() throws IOException {
        store(file -> file.putLong(READER_SLEEPS, 1).putLong(WANTED, 1));
        MappedRing ring = create(100, 2);
        ring.writer();
        MappedRing.Writer writer = ring.writer();

        assertRings(0, () -> writer.offer(new byte[1]));
        assertRings(1, () -> read(ring.reader(), 10));
        try (FileChannel file = FileChannel.open(path, StandardOpenOption.WRITE)) {
            file.write(ByteBuffer.wrap(new byte[] {1}), READER_SLEEPS);
        }
        assertRings(0, () -> writer.offer(new byte[1]));
    }

    @Test
    void aCloseThatComesBetweenAnOfferAndItsWakeUpDoesNotSwallowIt() throws IOException {
        SocketWakeups wakeups = new SocketWakeups(path, 1);
        wakeups.close();

        assertRings(0, () -> wakeups.wake(0));
    }

    private void assertRings(int seat, Runnable action) throws IOException {
        Path socket = directory.resolve("ring.wake" + seat);
        try (ServerSocketChannel server = ServerSocketChannel.open(StandardProtocolFamily.UNIX)) {
            server.bind(UnixDomainSocketAddress.of(socket)).configureBlocking(false);
            action.run();
            try (SocketChannel caller = server.accept()) {
                assertThat(caller).as("a connection to seat %d", seat).isNotNull();
                assertThat(caller.read(ByteBuffer.allocate(8))).isOne();
            }
        }
        Files.delete(socket);
    }
}
