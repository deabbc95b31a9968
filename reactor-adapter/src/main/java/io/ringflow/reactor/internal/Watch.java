package io.ringflow.reactor.internal;

import io.ringflow.monitor.Metric;
import io.ringflow.monitor.Monitored;
import java.util.Objects;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The way for something that is no stage to report to a {@code StageMonitor}, with no public method on that. */
public final class Watch {
    /** Set as that class is initialized, and so before anyone has a monitor to report to. */
    private static @Nullable BiFunction<Monitored, Monitored, Watch> starter;

    private final Consumer<Metric> counter;
    private final Runnable ending;

    public Watch(Consumer<Metric> counter, Runnable ending) {
        this.counter = counter;
        this.ending = ending;
    }

    public static void register(BiFunction<Monitored, Monitored, Watch> stageMonitorStarter) {
        starter = stageMonitorStarter;
    }

    /** Has the monitor read the subject's levels, until the watch ends. */
    public static Watch start(Monitored stageMonitor, Monitored subject) {
        return Objects.requireNonNull(starter).apply(stageMonitor, subject);
    }

    public void count(Metric metric) {
        counter.accept(metric);
    }

    public void end() {
        ending.run();
    }
}
