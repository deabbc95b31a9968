package io.ringflow.examples.gzip;

import io.ringflow.examples.Failure;
import io.ringflow.examples.Scratch;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.zip.GZIPInputStream;

/** Compresses one file on one thread and on all, from a warm cache with warm code, and checks the parallel result. */
final class SpeedUp {
    private static final int WARM_UP_BYTES = 4 << 20;

    private SpeedUp() {}

    static void measure(Path source, ParallelGzip parallel, PrintStream out) throws IOException {
        Compressor serial = new SerialGzip();
        warmUp(source, List.of(serial, parallel));
        out.println("Compressing " + source);
        try (Scratch scratch = Scratch.directory()) {
            Outcome baseline = Outcome.of(serial, source, scratch.path().resolve("serial.gz"));
            out.printf("  %-28s %s%n", "GZIPOutputStream, 1 thread:", baseline.describe());

            Path target = scratch.path().resolve("parallel.gz");
            Outcome outcome = Outcome.of(parallel, source, target);
            int workers = parallel.workers();
            out.printf(
                    "  %-28s %s%n",
                    "mapOrdered, " + workers + (workers == 1 ? " worker:" : " workers:"), outcome.describe());

            verify(source, target);
            Failure.checkEqual(
                    "the number of blocks still in use", parallel.pool().inUse(), 0);
            out.println("Verified: the output decompresses to the input, byte for byte.");
            out.printf("Speed-up over one thread: %.2fx%n", (double) baseline.nanos() / outcome.nanos());
        }
    }

    /** Neither contender should pay for the first read of the file, or for loading and compiling its code. */
    private static void warmUp(Path source, List<Compressor> contenders) throws IOException {
        try (Input input = Input.open(source)) {
            byte[] sample = input.readNBytes(WARM_UP_BYTES);
            input.transferTo(OutputStream.nullOutputStream());
            for (Compressor contender : contenders) {
                contender.compress(new ByteArrayInputStream(sample), OutputStream.nullOutputStream(), done -> {});
            }
        }
    }

    static void verify(Path source, Path compressed) throws IOException {
        try (InputStream original = Input.open(source);
                InputStream file = Files.newInputStream(compressed);
                InputStream restored = new GZIPInputStream(file, Block.SIZE)) {
            byte[] expected;
            do {
                expected = original.readNBytes(Block.SIZE);
                if (!Arrays.equals(expected, restored.readNBytes(Block.SIZE))) {
                    throw Failure.of("the output does not decompress to " + source);
                }
            } while (expected.length > 0);
        }
    }
}
