package io.ringflow.internal.spi;

import io.ringflow.monitor.Monitored;
import java.util.function.Function;

/**
 * What a subscription reports to: the internals of a {@code StageMonitor}.
 *
 * @param counters where to count events
 * @param watch has the monitor read a subscription's levels, until the action that it returns is run
 */
public record MonitorInput(Counters counters, Function<Monitored, Runnable> watch) {}
