package io.ringflow.ipc.internal;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.stream.IntStream;

/** What processes share, wherever it is mapped from. */
public final class Memory {
    final Header header;
    final String name;
    final Lane[] lanes;

    /** 1 while the reader sleeps, and otherwise 0. */
    final Word readerSleeps;

    public Memory(Header header, ByteBuffer control, List<ByteBuffer> records, String name) {
        this.header = header;
        this.name = name;
        readerSleeps = new Word(control, Header.blockOf(0));
        lanes = IntStream.range(0, header.lanes())
                .mapToObj(number -> new Lane(header, number, control, records.get(number), name))
                .toArray(Lane[]::new);
    }

    /** Any thread may ask. */
    boolean hasMessage() {
        for (Lane lane : lanes) {
            if (lane.tail.get() != lane.head.get()) {
                return true;
            }
        }
        return false;
    }
}
