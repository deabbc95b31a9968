package io.ringflow.examples.gzip;

import java.io.IOException;
import java.nio.file.Path;

/** What came of compressing one file, and whether the output was a file rather than a pipe or a device. */
record Outcome(long read, long written, long nanos, boolean toFile) {
    /** Opens the input first, so that nothing is created for one that is missing. */
    static Outcome of(Compressor compressor, Path source, Path target) throws IOException {
        try (Input input = Input.open(source);
                Output output = Output.open(target, source);
                Progress progress = Progress.onStandardError(input.expectedLength())) {
            long start = System.nanoTime();
            long read = compressor.compress(input, output, progress);
            long written = output.commit();
            return new Outcome(read, written, System.nanoTime() - start, output.isFile());
        }
    }

    String describe() {
        String ratio = read > 0 ? " (%.1f%%)".formatted(100.0 * written / read) : "";
        return "%s to %s%s in %.2f s, %s".formatted(size(read), size(written), ratio, nanos / 1e9, rate(read, nanos));
    }

    static String size(long bytes) {
        return bytes < 1_000_000 ? "%,d bytes".formatted(bytes) : "%,.1f MB".formatted(bytes / 1e6);
    }

    static String rate(long bytes, long nanos) {
        return "%.1f MB/s".formatted(1e3 * bytes / Math.max(1, nanos));
    }
}
