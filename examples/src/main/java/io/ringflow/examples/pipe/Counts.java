package io.ringflow.examples.pipe;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Path;

/** Stands in for the databases of the two sides: counts that outlive a process. Each has one writer. */
final class Counts {
    private static final VarHandle LONG = MethodHandles.byteBufferViewVarHandle(long[].class, ByteOrder.nativeOrder());

    /** The message that the writer's source was last asked for. All before it are in the ring, or read. */
    final Count asked = new Count(0);

    final Count handled = new Count(8);
    final Count repeated = new Count(16);

    private final ByteBuffer memory;

    Counts(Path directory) throws IOException {
        try (FileChannel file = FileChannel.open(directory.resolve("counts"), CREATE, READ, WRITE)) {
            memory = file.map(FileChannel.MapMode.READ_WRITE, 0, 24);
        }
    }

    final class Count {
        private final int offset;

        private Count(int offset) {
            this.offset = offset;
        }

        long get() {
            return (long) LONG.getVolatile(memory, offset);
        }

        void set(long value) {
            LONG.setVolatile(memory, offset, value);
        }
    }
}
