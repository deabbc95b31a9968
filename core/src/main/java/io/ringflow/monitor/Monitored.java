package io.ringflow.monitor;

import java.util.Set;

/**
 * A ring, sink or stage whose state any thread may read while it runs.
 *
 * <p>Readings come mostly from cursors that the algorithms keep anyway, and cost next to nothing until taken. Under
 * traffic each one is an estimate, and two need not agree; at rest they are exact.
 */
public interface Monitored {
    /** Returns the metrics that apply here. The set never changes. */
    Set<Metric> metrics();

    /** Returns the current value. A metric that does not apply reads 0, or -1 for {@link Metric#AWAITED}. */
    long read(Metric metric);
}
