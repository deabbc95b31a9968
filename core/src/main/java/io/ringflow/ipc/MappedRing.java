package io.ringflow.ipc;

import io.ringflow.internal.Arguments;
import io.ringflow.internal.spi.Accessor;
import io.ringflow.ipc.internal.Attachment;
import io.ringflow.ipc.internal.Header;
import io.ringflow.ipc.internal.LaneWriter;
import io.ringflow.ipc.internal.PlainFeed;
import io.ringflow.ipc.internal.PublisherSubscription;
import io.ringflow.ipc.internal.RingReader;
import io.ringflow.monitor.Metric;
import io.ringflow.monitor.Monitored;
import io.ringflow.ring.EnqueueResult;
import io.ringflow.ring.Watermarks;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermission;
import java.time.Duration;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscriber;

/**
 * A ring of messages between the processes of one machine, named by the path of its file. Each writer has a
 * <em>lane</em> of its own, and one reader takes from the lanes in turn.
 *
 * <pre>{@code
 * try (MappedRing ring = MappedRing.builder(1 << 20).writers(4).openOrCreate(path);
 *         MappedRing.Writer writer = ring.writer()) {
 *     writer.put(message);
 * }
 * }</pre>
 *
 * <p>A process may be killed at any instruction. An accepted message is never lost, half a message is never seen, and
 * the one that a reader had not finished is delivered again. A dead process's lane or reader's seat is free at once,
 * and a live one's is never taken. A power cut is not covered.
 *
 * <p><b>Do not open the file in any other way in a process that writes or reads the ring.</b> File locks tell who is
 * alive, and closing any descriptor of a file drops all of a process's locks on it. Rings that this class opens share
 * one descriptor. If another process then takes a seat, the first holder's calls throw {@link UncheckedIOException}.
 *
 * <p>So do they if the file is deleted, moved or replaced: at once when they wait or take a seat, and otherwise within
 * about a second, which a daemon thread sees to. The reader first gets what the file still holds.
 *
 * <p>A file that is foreign, cut short, damaged or of a later version is refused with an {@link IOException}, or an
 * {@link UncheckedIOException} once it is open, and is left as it is. Use after {@code close} throws
 * {@link IllegalStateException}. As a {@link Monitored}, it counts bytes.
 */
public final class MappedRing implements Monitored, AutoCloseable {
    private static final Set<Metric> METRICS = Set.of(Metric.CAPACITY, Metric.HELD, Metric.PAUSES);

    static {
        Accessor.register(MappedRing.class, ring -> ring.attachment);
    }

    private final Attachment attachment;

    private MappedRing(Attachment attachment) {
        this.attachment = attachment;
    }

    /**
     * Returns a builder of a ring with this many bytes in each lane. A message takes its length, rounded up to a
     * multiple of 8, and 8 more.
     *
     * @throws IllegalArgumentException unless it is from 64 to 2^30
     */
    public static Builder builder(int laneBytes) {
        return new Builder(Arguments.inRange("laneBytes", laneBytes, Header.MIN_LANE_BYTES, Arguments.MAX_CAPACITY));
    }

    /** Opens a ring that exists, with the sizes and watermarks that it was created with. */
    public static MappedRing open(Path path) throws IOException {
        return new MappedRing(Attachment.open(Objects.requireNonNull(path, "path")));
    }

    /**
     * Takes a free lane. What an earlier writer left in it is read first.
     *
     * @throws IllegalStateException if every lane is taken
     */
    public Writer writer() {
        return new Writer(attachment.writer(LaneWriter::close));
    }

    /**
     * Takes the reader's seat.
     *
     * @throws IllegalStateException if it is taken, in this process or another
     */
    public Reader reader() {
        return new Reader(attachment.reader(RingReader::close));
    }

    /**
     * Returns the reader's end as a Publisher that emits on the executor, and takes a message only against demand. A
     * subscription has the reader's seat until it ends, and fails if that is taken or this ring is closed. It never
     * completes.
     *
     * <p>A message is finished when {@code onNext} returns, or cancels, so what a subscriber has queued is lost with
     * it. If {@code onNext} throws, the next reader gets that message again. While the ring is empty, a daemon thread
     * waits in the executor's place.
     */
    public Publisher<byte[]> publisher(Executor executor) {
        return PublisherSubscription.publisher(attachment, Objects.requireNonNull(executor, "executor"));
    }

    /**
     * Takes a free lane, and returns it as a Subscriber. That asks for each message once the last is stored, and from
     * high water asks for none until the lane is down to the low mark. After a wait, which a daemon thread does, it
     * asks on the executor.
     */
    public Feed subscriber(Executor executor) {
        return PlainFeed.start(attachment, Objects.requireNonNull(executor, "executor"));
    }

    /** Returns the length of the longest message, which is a quarter of a lane. */
    public int maxMessageLength() {
        return attachment.header().maxMessageLength();
    }

    @Override
    public Set<Metric> metrics() {
        return METRICS;
    }

    /**
     * {@code CAPACITY} and {@code HELD} are the bytes of all lanes. {@code PAUSES} counts for this object's writers
     * alone.
     */
    @Override
    public long read(Metric metric) {
        return attachment.read(metric);
    }

    /**
     * Closes the writers and the reader that came from this object, and ends its streams with an error. The file stays.
     */
    @Override
    public void close() {
        attachment.close();
    }

    @Override
    public String toString() {
        return "MappedRing[" + attachment + "]";
    }

    private static long nanosOf(Duration wait) {
        return Math.max(0, TimeUnit.NANOSECONDS.convert(Objects.requireNonNull(wait, "wait")));
    }

    /** The settings of a ring. */
    public static final class Builder {
        private final int laneBytes;
        private int writers = 1;
        private @Nullable Watermarks marks;
        private @Nullable Set<PosixFilePermission> permissions;

        private Builder(int laneBytes) {
            this.laneBytes = laneBytes;
        }

        /**
         * Sets the number of lanes, which is 1 by default.
         *
         * @throws IllegalArgumentException unless it is from 1 to 1,024
         */
        public Builder writers(int writers) {
            this.writers = Arguments.inRange("writers", writers, 1, Header.MAX_LANES);
            return this;
        }

        /**
         * Sets the marks, in bytes of one lane. A new file keeps their levels, for those who open it with none of their
         * own. The listener hears when the first of this ring's writers enters high water, and when the last has left
         * it, if need be on a daemon thread.
         *
         * @throws IllegalArgumentException if the high mark is beyond a lane
         */
        public Builder watermarks(Watermarks marks) {
            Arguments.inRange(
                    "the high mark", Objects.requireNonNull(marks, "marks").high(), 0, laneBytes);
            this.marks = marks;
            return this;
        }

        /**
         * Sets the permissions of a new file, which by default is for its owner alone. Both ends need to read and
         * write.
         */
        public Builder permissions(Set<PosixFilePermission> permissions) {
            this.permissions = Set.copyOf(Objects.requireNonNull(permissions, "permissions"));
            return this;
        }

        /**
         * Opens the ring, creating it if there is none. Any number of processes may do so at once. One that runs out of
         * room waits for the others, and deletes the drafts of those that died.
         *
         * @throws IOException also if the file has other sizes than these, or there is no room for it
         */
        public MappedRing openOrCreate(Path path) throws IOException {
            Objects.requireNonNull(path, "path");
            Watermarks levels = marks != null ? marks : Watermarks.none();
            Header header = new Header(writers, laneBytes, levels.low(), levels.high());
            return new MappedRing(Attachment.openOrCreate(path, header, marks, permissions));
        }
    }

    /**
     * A lane, for one thread at a time. A message that is longer than {@link #maxMessageLength} is refused with an
     * {@link IllegalArgumentException}.
     */
    public static final class Writer implements AutoCloseable {
        private final LaneWriter lane;

        private Writer(LaneWriter lane) {
            this.lane = lane;
        }

        /** Stores a copy of the message if there is room. It never waits. */
        public EnqueueResult offer(byte[] message) {
            return lane.offer(Objects.requireNonNull(message, "message"));
        }

        /** As {@link #offer(byte[])}, for the buffer's remaining bytes. It leaves the position where it is. */
        public EnqueueResult offer(ByteBuffer message) {
            return lane.offer(Objects.requireNonNull(message, "message"));
        }

        /**
         * If there is room, has the filler write a message of this length, from index 0 of a big-endian buffer that is
         * valid during the call. Bytes that it passes over are left from other messages. If it throws, nothing is
         * stored.
         */
        public EnqueueResult offer(int length, Consumer<ByteBuffer> fillInPlace) {
            return lane.offer(length, Objects.requireNonNull(fillInPlace, "fillInPlace"));
        }

        /** Stores a copy of the message, waiting for room. If it throws, the message was not stored. */
        public void put(byte[] message) throws InterruptedException {
            lane.put(Objects.requireNonNull(message, "message"), Long.MAX_VALUE);
        }

        /**
         * As {@link #put(byte[])}, but waits up to this long. Returns false if there was still no room, and the message
         * was not stored. With a wait of zero or less, it tries once.
         */
        public boolean put(byte[] message, Duration wait) throws InterruptedException {
            return lane.put(Objects.requireNonNull(message, "message"), nanosOf(wait));
        }

        /**
         * Frees the lane, or has an offer that is under way do so as it ends. Any thread may call it, and a {@code put}
         * then throws.
         */
        @Override
        public void close() {
            lane.close();
        }
    }

    /** The one reader of a ring, for one thread at a time. */
    public static final class Reader implements AutoCloseable {
        private final RingReader lanes;

        private Reader(RingReader lanes) {
            this.lanes = lanes;
        }

        /**
         * Gives the handler up to {@code max} messages, and returns how many. It never waits. Each is a read-only,
         * big-endian buffer from index 0 to its limit, valid during the call. A message is finished when the handler
         * returns; if that throws, the message is the next to be read.
         *
         * @throws IllegalArgumentException if {@code max} is negative
         */
        public int read(Consumer<ByteBuffer> handler, int max) {
            return lanes.read(Objects.requireNonNull(handler, "handler"), checked(max));
        }

        /** As {@link #read(Consumer, int)}, but waits up to this long for the first message, and else returns 0. */
        public int read(Consumer<ByteBuffer> handler, int max, Duration wait) throws InterruptedException {
            return lanes.read(Objects.requireNonNull(handler, "handler"), checked(max), nanosOf(wait));
        }

        private static int checked(int max) {
            return Arguments.inRange("max", max, 0, Integer.MAX_VALUE);
        }

        /**
         * Frees the seat, or has a handler that is running do so as it ends. Any thread may call it, and a wait then
         * throws.
         */
        @Override
        public void close() {
            lanes.close();
        }
    }

    /** A lane as a Subscriber, for one subscription. */
    public interface Feed extends Subscriber<byte[]> {
        /**
         * Returns a future that ends as the source does, once all is stored and the lane is free. It fails if no lane
         * was free, a message is too long, the ring is closed, or its file or lane is lost. Cancelling it cancels the
         * source.
         */
        CompletableFuture<Void> result();
    }
}
