package io.ringflow.examples.ingest;

import io.ringflow.monitor.Metric;
import io.ringflow.monitor.Monitored;
import java.io.PrintStream;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryMXBean;
import java.util.concurrent.atomic.LongAdder;

/** Prints a row for each tenth of the lines. The clients stay a fixed way ahead of the store, and the heap stays flat. */
final class Dashboard {
    private final LongAdder sent = new LongAdder();
    private final PrintStream out;
    private final long total;
    private final Monitored sink;
    private final Monitored stage;
    private long tenths;

    Dashboard(PrintStream out, long total, Monitored sink, Monitored stage) {
        this.out = out;
        this.total = total;
        this.sink = sink;
        this.stage = stage;
        out.printf("%12s %12s %8s %9s %7s %10s%n", "sent", "stored", "in sink", "in stage", "pauses", "live heap");
    }

    /** Any thread may call this. */
    void countSent() {
        sent.increment();
    }

    void showStored(long stored) {
        if (10 * stored / total > tenths) {
            tenths = 10 * stored / total;
            out.printf(
                    "%,12d %,12d %,8d %,9d %,7d %7.1f MB%n",
                    sent.sum(),
                    stored,
                    sink.read(Metric.HELD),
                    stage.read(Metric.HELD),
                    sink.read(Metric.PAUSES),
                    liveHeapBytes() / 1e6);
        }
    }

    private static long liveHeapBytes() {
        MemoryMXBean memory = ManagementFactory.getMemoryMXBean();
        memory.gc();
        return memory.getHeapMemoryUsage().getUsed();
    }
}
