package io.ringflow.examples.gzip;

import java.io.OutputStream;
import java.io.PrintStream;
import java.util.concurrent.TimeUnit;
import java.util.function.LongConsumer;

/** A line on the terminal that is redrawn as the work goes on, and wiped at the end. */
final class Progress implements LongConsumer, AutoCloseable {
    private static final long REDRAW_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

    private final PrintStream terminal;
    private final long total;
    private final long start = System.nanoTime();
    private long drawnAt = start - REDRAW_NANOS;
    private int width;

    /** A total of 0 stands for an unknown one. */
    Progress(PrintStream terminal, long total) {
        this.terminal = terminal;
        this.total = total;
    }

    /** Shows nothing unless {@code examples/run} found standard error to be a terminal. */
    static Progress onStandardError(long total) {
        boolean shown = Boolean.getBoolean("ringflow.terminal");
        return new Progress(shown ? System.err : new PrintStream(OutputStream.nullOutputStream()), total);
    }

    @Override
    public void accept(long done) {
        long now = System.nanoTime();
        if (now - drawnAt >= REDRAW_NANOS) {
            drawnAt = now;
            String share = total > 0 ? "%3d%%  ".formatted(Math.min(100, 100 * done / total)) : "";
            draw(share + Outcome.size(done) + "  " + Outcome.rate(done, now - start));
        }
    }

    @Override
    public void close() {
        draw("");
    }

    private void draw(String line) {
        terminal.print(line + " ".repeat(Math.max(0, width - line.length())) + "\r");
        terminal.flush();
        width = line.length();
    }
}
