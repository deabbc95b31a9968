package io.ringflow.benchmarks;

import io.ringflow.ipc.MappedRing;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.agrona.MutableDirectBuffer;
import org.agrona.concurrent.AtomicBuffer;
import org.agrona.concurrent.MessageHandler;
import org.agrona.concurrent.UnsafeBuffer;
import org.agrona.concurrent.ringbuffer.ManyToOneRingBuffer;
import org.agrona.concurrent.ringbuffer.OneToOneRingBuffer;
import org.agrona.concurrent.ringbuffer.RingBuffer;
import org.agrona.concurrent.ringbuffer.RingBufferDescriptor;

/**
 * A way between processes, used here between threads, for messages of one length. The reader sums each whole message.
 */
abstract class Pipe {
    private static final int BYTES = 1 << 20;
    private static final int BATCH = 256;

    final byte[] message;

    /** Owned by the reader. It keeps the reads from being optimized away. */
    long sum;

    Pipe(int length) {
        message = new byte[length];
    }

    static Pipe named(String way, int length, int writers) throws IOException {
        Path directory = Files.createTempDirectory(
                Path.of(Files.isDirectory(Path.of("/dev/shm")) ? "/dev/shm" : "."), "ringflow");
        Path file = directory.resolve("pipe");
        for (Path path : new Path[] {directory, file, directory.resolve("pipe.wake0")}) {
            path.toFile().deleteOnExit();
        }
        return switch (way) {
            case "ringflow" -> new Ours(file, length, writers);
            case "agrona" -> new Agrona(file, length, writers);
            case "socket" -> new Socket(file, length);
            default -> throw new IllegalArgumentException("There is no way named " + way);
        };
    }

    /** Returns one writer's offer, which says whether the message was taken. */
    abstract BooleanSupplier newWriter();

    /** Returns how many messages it read. */
    abstract int poll();

    /** Waits for a message, using no processor. */
    void take() throws IOException, InterruptedException {
        throw new UnsupportedOperationException("It can only be polled");
    }

    private static final class Ours extends Pipe {
        private static final Duration WAIT = Duration.ofMinutes(1);

        private final MappedRing ring;
        private final MappedRing.Reader reader;
        private final Consumer<ByteBuffer> handler = this::add;

        Ours(Path file, int length, int writers) throws IOException {
            super(length);
            ring = MappedRing.builder(BYTES / writers).writers(writers).openOrCreate(file);
            reader = ring.reader();
        }

        private void add(ByteBuffer view) {
            long total = 0;
            // Agrona reads in the machine's order too.
            view.order(ByteOrder.nativeOrder());
            for (int index = 0; index < view.limit(); index += Long.BYTES) {
                total += view.getLong(index);
            }
            sum += total;
        }

        @Override
        BooleanSupplier newWriter() {
            MappedRing.Writer writer = ring.writer();
            byte[] own = message.clone();
            return () -> writer.offer(own).accepted();
        }

        @Override
        int poll() {
            return reader.read(handler, BATCH);
        }

        @Override
        void take() throws InterruptedException {
            reader.read(handler, 1, WAIT);
        }
    }

    private static final class Agrona extends Pipe implements MessageHandler {
        private final RingBuffer ring;

        Agrona(Path file, int length, int writers) throws IOException {
            super(length);
            try (FileChannel channel = FileChannel.open(
                    file, StandardOpenOption.CREATE, StandardOpenOption.READ, StandardOpenOption.WRITE)) {
                AtomicBuffer memory = new UnsafeBuffer(
                        channel.map(FileChannel.MapMode.READ_WRITE, 0, BYTES + RingBufferDescriptor.TRAILER_LENGTH));
                ring = writers == 1 ? new OneToOneRingBuffer(memory) : new ManyToOneRingBuffer(memory);
            }
        }

        @Override
        BooleanSupplier newWriter() {
            RingBuffer target = ring;
            UnsafeBuffer own = new UnsafeBuffer(message.clone());
            return () -> target.write(1, own, 0, own.capacity());
        }

        @Override
        int poll() {
            return ring.read(this, BATCH);
        }

        @Override
        public void onMessage(int type, MutableDirectBuffer buffer, int start, int length) {
            long total = 0;
            for (int index = 0; index < length; index += Long.BYTES) {
                total += buffer.getLong(start + index);
            }
            sum += total;
        }
    }

    /** One write for each message, and reads of as much as has come. */
    private static final class Socket extends Pipe {
        private final SocketChannel sending;
        private final SocketChannel receiving;
        private final ByteBuffer received = ByteBuffer.allocateDirect(1 << 16);

        Socket(Path file, int length) throws IOException {
            super(length);
            try (ServerSocketChannel server = ServerSocketChannel.open(StandardProtocolFamily.UNIX)) {
                sending = SocketChannel.open(
                        server.bind(UnixDomainSocketAddress.of(file)).getLocalAddress());
                receiving = server.accept();
            }
            sending.configureBlocking(false);
            receiving.configureBlocking(false);
        }

        @Override
        BooleanSupplier newWriter() {
            ByteBuffer own = ByteBuffer.allocateDirect(message.length);
            return () -> {
                try {
                    sending.write(own.hasRemaining() ? own : own.clear());
                    return !own.hasRemaining();
                } catch (IOException failure) {
                    throw new UncheckedIOException(failure);
                }
            };
        }

        @Override
        int poll() {
            try {
                receiving.read(received);
            } catch (IOException failure) {
                throw new UncheckedIOException(failure);
            }
            int count = received.flip().remaining() / message.length;
            for (int words = count * message.length / Long.BYTES; words > 0; words--) {
                sum += received.getLong();
            }
            received.compact();
            return count;
        }

        @Override
        void take() throws IOException {
            if (!receiving.isBlocking()) {
                receiving.configureBlocking(true);
            }
            while (poll() == 0) {}
        }
    }
}
