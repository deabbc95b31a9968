package io.ringflow.ipc.internal;

import io.ringflow.internal.Arguments;
import io.ringflow.ring.Watermarks;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.zip.CRC32;
import org.jspecify.annotations.Nullable;

/** A file's first bytes, which never change, and the offsets that follow from them. */
public record Header(int lanes, int laneBytes, int low, int high) {
    public static final int MIN_LANE_BYTES = 64;
    public static final int MAX_LANES = 1024;

    static final int LENGTH = 32;

    /** A cache line and the neighbour that is fetched with it. */
    static final int BLOCK = 128;

    private static final long MAGIC = ByteBuffer.wrap("RINGFLOW".getBytes(StandardCharsets.US_ASCII))
            .order(ByteOrder.LITTLE_ENDIAN)
            .getLong();
    private static final int VERSION = 1;
    private static final int CHECKSUM_AT = LENGTH - Integer.BYTES;

    /** Reads the header from a file's first bytes, and checks it against the file's size. */
    static Header parse(ByteBuffer start, long fileSize, Path path) throws IOException {
        ByteBuffer bytes = start.duplicate().order(ByteOrder.LITTLE_ENDIAN);
        if (bytes.limit() >= Long.BYTES && bytes.getLong(0) != MAGIC) {
            throw new IOException(path + " is not a ring: it does not begin with RINGFLOW");
        } else if (bytes.limit() < LENGTH) {
            throw new IOException(path + " is cut short, or not a ring: it has " + fileSize + " bytes");
        } else if (bytes.getInt(8) != VERSION) {
            throw new IOException(path + " is a ring of version " + Integer.toUnsignedString(bytes.getInt(8))
                    + ", and this release reads only version " + VERSION);
        } else if (bytes.getInt(CHECKSUM_AT) != checksum(bytes)) {
            throw new IOException(path + " is damaged: its header does not match its checksum");
        }
        Header header = new Header(bytes.getInt(12), bytes.getInt(16), bytes.getInt(20), bytes.getInt(24));
        if (!header.isLegal()) {
            throw new IOException(path + " is damaged: no ring has a " + header);
        }
        header.checkSize(fileSize, path);
        return header;
    }

    private boolean isLegal() {
        return lanes >= 1
                && lanes <= MAX_LANES
                && laneBytes >= MIN_LANE_BYTES
                && laneBytes <= Arguments.MAX_CAPACITY
                && low >= 0
                && high <= laneBytes
                && (low < high || (low == 0 && high == 0));
    }

    void checkSize(long size, Path path) throws IOException {
        String fault = sizeFault(size, path);
        if (fault != null) {
            throw new IOException(fault);
        }
    }

    @Nullable
    String sizeFault(long size, Path path) {
        return size == fileSize()
                ? null
                : path + (size < fileSize() ? " is cut short" : " is damaged") + ": it has " + size
                        + " bytes, and its header calls for " + fileSize();
    }

    ByteBuffer encode() {
        ByteBuffer bytes = ByteBuffer.allocate(LENGTH).order(ByteOrder.LITTLE_ENDIAN);
        bytes.putLong(MAGIC)
                .putInt(VERSION)
                .putInt(lanes)
                .putInt(laneBytes)
                .putInt(low)
                .putInt(high);
        return bytes.putInt(checksum(bytes)).flip();
    }

    private static int checksum(ByteBuffer header) {
        CRC32 checksum = new CRC32();
        checksum.update(header.slice(0, CHECKSUM_AT));
        return (int) checksum.getValue();
    }

    Watermarks marks() {
        return high == 0 ? Watermarks.none() : Watermarks.of(low, high);
    }

    public int maxMessageLength() {
        return laneBytes / 4;
    }

    /** Returns the length of a lane's circular buffer, in bytes. */
    public int span() {
        return roundUp(laneBytes, Long.BYTES);
    }

    /** Returns the offset of a seat's words. The reader has one block; a lane has its tail's, and then its head's. */
    static int blockOf(int seat) {
        return seat == 0 ? BLOCK : 2 * BLOCK * seat;
    }

    /** Returns the length of all that precedes the records. */
    public int controlLength() {
        return blockOf(lanes + 1);
    }

    long recordsOf(int lane) {
        return controlLength() + (long) lane * roundUp(laneBytes, BLOCK);
    }

    long fileSize() {
        return recordsOf(lanes);
    }

    static int roundUp(int value, int powerOfTwo) {
        return (value + powerOfTwo - 1) & -powerOfTwo;
    }

    String sizes() {
        return lanes + (lanes == 1 ? " lane of " : " lanes of ") + laneBytes + " bytes";
    }
}
