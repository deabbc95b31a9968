package io.ringflow.examples.gzip;

import java.util.zip.CRC32;

/** What must be remembered of the input so far: its last bytes for the next block, its checksum for the trailer. */
final class Preceding {
    private final byte[] history = new byte[Block.HISTORY];
    private final CRC32 checksum = new CRC32();
    private int historyLength;
    private long length;
    private boolean ended;

    void append(byte[] data, int count) {
        historyLength = Math.min(count, Block.HISTORY);
        System.arraycopy(data, count - historyLength, history, 0, historyLength);
        checksum.update(data, 0, count);
        length += count;
        ended = count < Block.SIZE;
    }

    int copyHistoryTo(byte[] target) {
        System.arraycopy(history, 0, target, 0, historyLength);
        return historyLength;
    }

    /** A short block is the last, even if a terminal or a growing file would yield more. */
    boolean hasEnded() {
        return ended;
    }

    long checksum() {
        return checksum.getValue();
    }

    long length() {
        return length;
    }
}
