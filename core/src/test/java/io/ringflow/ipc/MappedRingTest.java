package io.ringflow.ipc;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ringflow.monitor.Metric;
import io.ringflow.ring.EnqueueResult;
import io.ringflow.ring.WatermarkListener;
import io.ringflow.ring.Watermarks;
import io.ringflow.testing.Heap;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MappedRingTest extends RingFixture {
    @ParameterizedTest
    @ValueSource(ints = {64, 67, 100, 1000, 4096, 100_000})
    void messagesOfEveryLengthAndKindComeOutAsTheyWentInOverManyLaps(int laneBytes) throws IOException {
        MappedRing ring = create(laneBytes, 1);
        MappedRing.Writer writer = ring.writer();
        MappedRing.Reader reader = ring.reader();
        Random random = new Random(laneBytes);
        Queue<byte[]> model = new ArrayDeque<>();

        for (int step = 0; step < 5000; step++) {
            byte[] message = new byte[random.nextInt(4) == 0 ? laneBytes / 4 : random.nextInt(laneBytes / 4)];
            random.nextBytes(message);
            if (offer(writer, message, random.nextInt(3)).accepted()) {
                model.add(message);
            } else {
                assertThat(model).isNotEmpty();
            }
            int max = random.nextInt(3) == 0 ? random.nextInt(6) : 0;
            int expected = Math.min(max, model.size());
            assertThat(reader.read(view -> assertThat(view).isEqualTo(ByteBuffer.wrap(model.remove())), max))
                    .isEqualTo(expected);
            if (random.nextInt(50) == 0) {
                writer.close();
                reader.close();
                writer = ring.writer();
                reader = ring.reader();
            }
        }
    }

    private static EnqueueResult offer(MappedRing.Writer writer, byte[] message, int kind) {
        return switch (kind) {
            case 0 -> writer.offer(message);
            case 1 ->
                writer.offer(ByteBuffer.allocate(message.length + 3)
                        .position(3)
                        .put(message)
                        .position(3));
            default -> writer.offer(message.length, view -> view.put(message));
        };
    }

    @ParameterizedTest
    @ValueSource(ints = {8, 20_000})
    void aViewStartsAtZeroAndWhatIsDoneToItHarmsNoOtherMessage(int length) throws IOException {
        MappedRing ring = create(1 << 17, 1);
        MappedRing.Writer writer = ring.writer();
        for (long number = 0; number < 3; number++) {
            long value = number;
            writer.offer(
                    length,
                    view -> view.putLong(0, value)
                            .order(ByteOrder.LITTLE_ENDIAN)
                            .limit(1));
        }
        assertThatThrownBy(() -> writer.offer(length, view -> view.put(length, (byte) 1)))
                .isInstanceOf(IndexOutOfBoundsException.class);
        List<Long> numbers = new ArrayList<>();

        ring.reader()
                .read(
                        view -> {
                            assertThat(view.isReadOnly()).isTrue();
                            assertThat(view.remaining()).isEqualTo(length);
                            numbers.add(view.getLong(0));
                            view.order(ByteOrder.LITTLE_ENDIAN).limit(1);
                        },
                        10);

        assertThat(numbers).containsExactly(0L, 1L, 2L);
    }

    @Test
    void aHandlerThatThrowsGetsItsMessageAgainAndAFillerThatThrowsStoredNothing() throws IOException {
        MappedRing ring = create(64, 2);
        MappedRing.Writer first = ring.writer();
        MappedRing.Reader reader = ring.reader();
        Error failure = new AssertionError("planned");
        first.offer(bytes("a"));
        assertThatThrownBy(() -> first.offer(4, view -> {
                    throw failure;
                }))
                .isSameAs(failure);
        first.offer(bytes("b"));
        ring.writer().offer(bytes("c"));

        assertThatThrownBy(() -> reader.read(
                        view -> {
                            if (view.get() == 'b') {
                                throw failure;
                            }
                        },
                        10))
                .isSameAs(failure);

        assertThat(read(reader, 10)).containsExactly("b", "c");
    }

    @Test
    void aHandlerOrFillerCannotCallItsOwnEnd() throws IOException {
        MappedRing ring = create(64, 1);
        MappedRing.Writer writer = ring.writer();
        MappedRing.Reader reader = ring.reader();
        writer.offer(bytes("a"));

        assertThatIllegalStateException()
                .isThrownBy(() -> writer.offer(1, view -> writer.offer(bytes("b"))))
                .withMessageContaining("in use");
        assertThatIllegalStateException()
                .isThrownBy(() -> reader.read(view -> read(reader, 1), 1))
                .withMessageContaining("in use");
        assertThat(read(reader, 10)).containsExactly("a");
    }

    @Test
    void lanesTakeTurnsEvenIfOneIsRefilledAsItIsRead() throws IOException {
        MappedRing ring = create(256, 2);
        MappedRing.Writer busy = ring.writer();
        MappedRing.Writer quiet = ring.writer();
        MappedRing.Reader reader = ring.reader();
        List.of("a1", "a2").forEach(text -> busy.offer(bytes(text)));
        List.of("b1", "b2").forEach(text -> quiet.offer(bytes(text)));
        assertThat(List.of(read(reader, 1), read(reader, 1))).containsExactly(List.of("a1"), List.of("b1"));
        List<String> seen = new ArrayList<>();

        reader.read(
                view -> {
                    seen.add(UTF_8.decode(view).toString());
                    busy.offer(bytes("more"));
                },
                1000);

        assertThat(seen).contains("b2").hasSizeLessThan(10);
    }

    @Test
    void badArgumentsAreRefusedWithTheirLimits() throws IOException {
        MappedRing ring = create(1000, 1);
        MappedRing.Writer writer = ring.writer();

        assertThat(ring.maxMessageLength()).isEqualTo(250);
        assertThatIllegalArgumentException()
                .isThrownBy(() -> writer.put(new byte[251]))
                .withMessageContainingAll("251", "250");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> writer.offer(-1, view -> {}))
                .withMessageContaining("-1");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> ring.reader().read(view -> {}, -2))
                .withMessageContaining("-2");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> MappedRing.builder(63))
                .withMessageContainingAll("64", "63");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> MappedRing.builder(64).writers(0))
                .withMessageContaining("writers");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> MappedRing.builder(64).watermarks(Watermarks.of(1, 65)))
                .withMessageContaining("65");
        assertThat(ring.read(Metric.HELD)).isZero();
    }

    @Test
    void aSeatIsTakenUnderAnyNameUntilItsHolderOrItsRingIsClosed() throws IOException {
        MappedRing ring = create(64, 1);
        MappedRing other = closing(MappedRing.open(Files.createLink(directory.resolve("alias"), path)));
        MappedRing.Writer writer = ring.writer();
        MappedRing.Reader reader = ring.reader();
        assertThatIllegalStateException().isThrownBy(other::writer).withMessageContaining("No lane");
        assertThatIllegalStateException().isThrownBy(other::reader).withMessageContaining("taken");
        writer.offer(bytes("left behind"));

        writer.close();
        other.writer();
        ring.close();
        ring.close();

        assertThat(read(other.reader(), 10)).containsExactly("left behind");
        assertThat(List.<Runnable>of(
                        () -> writer.offer(new byte[1]),
                        () -> read(reader, 1),
                        ring::writer,
                        ring::reader,
                        () -> ring.read(Metric.HELD)))
                .allSatisfy(use ->
                        assertThatIllegalStateException().isThrownBy(use::run).withMessageContaining("closed"));
    }

    @Test
    void anInterruptedThreadCreatesAndOpensARingAndKeepsItsFlag() throws IOException {
        Thread.currentThread().interrupt();

        create(64, 1).close();
        MappedRing.open(path).close();

        assertThat(Thread.interrupted()).isTrue();
    }

    @Test
    void aCloseDuringACallKeepsTheSeatUntilThatEnds() throws IOException {
        MappedRing ring = create(64, 1);
        MappedRing.Writer writer = ring.writer();
        MappedRing.Reader reader = ring.reader();
        writer.offer(bytes("a"));

        writer.offer(1, view -> {
            writer.close();
            assertThatIllegalStateException().isThrownBy(ring::writer);
            view.put(bytes("b"));
        });
        int count = reader.read(
                view -> {
                    reader.close();
                    assertThatIllegalStateException().isThrownBy(ring::reader);
                },
                10);

        ring.writer().offer(bytes("c"));
        assertThat(count).isOne();
        assertThat(read(ring.reader(), 10)).containsExactly("b", "c");
    }

    @Test
    void highWaterLastsUntilLowAndItsMarksAreKeptInTheFile() throws IOException {
        closing(MappedRing.builder(128).watermarks(Watermarks.of(0, 48)).openOrCreate(path));
        MappedRing ring = closing(MappedRing.open(path));
        MappedRing.Writer writer = ring.writer();
        MappedRing.Reader reader = ring.reader();
        byte[] message = new byte[8];

        assertThat(Stream.generate(() -> writer.offer(message)).limit(3))
                .containsExactly(EnqueueResult.OK, EnqueueResult.OK, EnqueueResult.HIGH_WATER);
        read(reader, 2);
        assertThat(writer.offer(message)).isEqualTo(EnqueueResult.HIGH_WATER);
        assertThat(Stream.of(Metric.CAPACITY, Metric.HELD, Metric.PAUSES).map(ring::read))
                .containsExactly(128L, 32L, 1L);
        read(reader, 2);
        assertThat(writer.offer(message)).isEqualTo(EnqueueResult.OK);
    }

    @Test
    void aListenerHearsOfLowWaterThoughNoWriterCallsAgain() throws Exception {
        BlockingQueue<String> calls = new LinkedBlockingQueue<>();
        WatermarkListener listener = new WatermarkListener() {
            @Override
            public void onHigh() {
                calls.add("high");
            }

            @Override
            public void onLow() {
                calls.add("low");
            }
        };
        MappedRing ring = closing(MappedRing.builder(128)
                .writers(2)
                .watermarks(Watermarks.of(16, 64).withListener(listener))
                .openOrCreate(path));
        MappedRing.Writer writer = ring.writer();
        fill(writer, 8);
        fill(ring.writer(), 8);
        assertThat(calls).containsExactly("high");

        read(ring.reader(), 100);

        assertThat(List.of(calls.take(), calls.take())).containsExactly("high", "low");
        fill(writer, 8);
        writer.close();
        assertThat(List.of(calls.take(), calls.take())).containsExactly("high", "low");
    }

    @Test
    void aBusyRingAllocatesNothing() throws IOException {
        MappedRing ring = create(4096, 2);
        MappedRing.Writer writer = ring.writer();
        MappedRing.Reader reader = ring.reader();
        byte[] message = new byte[32];
        ByteBuffer buffer = ByteBuffer.wrap(message);
        Consumer<ByteBuffer> touch = ByteBuffer::getLong;

        Heap.assertAllocatesNothing(() -> {
            writer.offer(message);
            writer.offer(buffer);
            writer.offer(32, touch);
            reader.read(touch, 10);
        });
    }
}
