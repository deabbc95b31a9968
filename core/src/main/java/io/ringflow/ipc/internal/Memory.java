package io.ringflow.ipc.internal;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.stream.IntStream;

/** The words and lanes that processes share, over buffers that are mapped from the file or, in tests, are not. */
public final class Memory {
    final Header header;
    final String name;
    final Lane[] lanes;

    /** 1 while the reader sleeps, and otherwise 0. The reader sets it, and it or a writer clears it. */
    final Word readerSleeps;

    private final ByteBuffer control;

    public Memory(Header header, ByteBuffer control, List<ByteBuffer> records, String name) {
        this.header = header;
        this.name = name;
        this.control = control;
        readerSleeps = new Word(control, Header.blockOf(0));
        lanes = IntStream.range(0, header.lanes())
                .mapToObj(number -> new Lane(header, number, control, records.get(number), name))
                .toArray(Lane[]::new);
    }

    /** Returns the word for the token of a seat's holder. */
    Word holderOf(int seat) {
        return new Word(control, Header.blockOf(seat) + Long.BYTES);
    }

    /** Returns whether any lane has a message, trying lane {@code likeliest} first. Any thread may ask. */
    boolean hasMessage(int likeliest) {
        if (!lanes[likeliest].isEmpty()) {
            return true;
        }
        for (int lane = 0; lane < lanes.length; lane++) {
            if (lane != likeliest && !lanes[lane].isEmpty()) {
                return true;
            }
        }
        return false;
    }
}
