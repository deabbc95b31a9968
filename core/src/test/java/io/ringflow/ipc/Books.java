package io.ringflow.ipc;

import java.io.IOException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Random;

/** A mapped file in which processes that are about to be killed keep count, for each life of a writer. */
final class Books {
    static final int MAX_LENGTH = 600;

    private static final int LIVES = 10_000;
    private static final VarHandle LONG = MethodHandles.byteBufferViewVarHandle(long[].class, ByteOrder.nativeOrder());
    private static final int FAULTS = 0;
    private static final int REPEATS = 8;
    private static final int HANDLED = 16;

    private final ByteBuffer memory;

    Books(Path directory) throws IOException {
        try (FileChannel file = FileChannel.open(
                directory.resolve("books"),
                StandardOpenOption.CREATE,
                StandardOpenOption.READ,
                StandardOpenOption.WRITE)) {
            memory = file.map(FileChannel.MapMode.READ_WRITE, 0, acceptedAt(LIVES));
        }
    }

    private static int acceptedAt(int life) {
        return 64 + 16 * life;
    }

    static byte[] message(int life, long number) {
        Random random = new Random(number * LIVES + life);
        byte[] message = new byte[12 + random.nextInt(MAX_LENGTH - 12)];
        random.nextBytes(message);
        return ByteBuffer.wrap(message).putInt(life).putLong(number).array();
    }

    void noteAccepted(int life) {
        count(acceptedAt(life));
    }

    /** Only the last message of a writer may come again, and none may be passed over or differ by a bit. */
    void handle(ByteBuffer message) {
        int life = message.getInt(0);
        long number = message.getLong(4);
        if (!message.equals(ByteBuffer.wrap(message(life, number))) || number < seen(life) - 1 || number > seen(life)) {
            count(FAULTS);
        } else {
            count(number == seen(life) ? acceptedAt(life) + 8 : REPEATS);
        }
        count(HANDLED);
    }

    long accepted(int life) {
        return get(acceptedAt(life));
    }

    long seen(int life) {
        return get(acceptedAt(life) + 8);
    }

    long faults() {
        return get(FAULTS);
    }

    long repeats() {
        return get(REPEATS);
    }

    long handled() {
        return get(HANDLED);
    }

    private long get(int offset) {
        return (long) LONG.getVolatile(memory, offset);
    }

    private void count(int offset) {
        LONG.setVolatile(memory, offset, get(offset) + 1);
    }
}
