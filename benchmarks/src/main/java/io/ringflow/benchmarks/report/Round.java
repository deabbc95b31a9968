package io.ringflow.benchmarks.report;

import io.ringflow.benchmarks.IdleStreams;
import io.ringflow.benchmarks.MachineProfiler;
import io.ringflow.benchmarks.VirtualTime;
import io.ringflow.benchmarks.WaitingReader;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.results.Result;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.NoBenchmarksException;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.ChainedOptionsBuilder;
import org.openjdk.jmh.runner.options.OptionsBuilder;

/**
 * One fork of every chosen benchmark. Rivals run back to back, so that they meet the machine in much the same state.
 */
final class Round {
    private static final int CROWD = 8;
    private static final String ON_NEWER_JDK = "(BlockingCalls|Json)Benchmark";

    /** These do much of their work outside the time that they score, so their CPU time says nothing about it. */
    private static final Pattern WITH_UNTIMED_WORK = Pattern.compile("Kafka|SerialPart");

    private final Results results;
    private final String choice;

    /** The choice is a regular expression, for part of the names of the benchmarks to run. */
    Round(Results results, String choice) {
        this.results = results;
        this.choice = choice;
    }

    void run() throws RunnerException, IOException {
        run("", new OptionsBuilder().exclude(ON_NEWER_JDK));
        if (isChosen("BlockingCallsBenchmark") || isChosen("JsonBenchmark")) {
            run("", new OptionsBuilder().exclude("^(?!.*" + ON_NEWER_JDK + ")").jvm(newerJava()));
        }
        if (isChosen("WaitingReader")) {
            results.add("WaitingReader", "ringflow", "us", WaitingReader.microsPerSecond("ring"));
            results.add("WaitingReader.noSocket", "ringflow", "us", WaitingReader.microsPerSecond("r".repeat(150)));
        }
        if (isChosen("Idle")) {
            measureIdleStreams("", List.of());
            measureIdleStreams(".manyCores", List.of("-XX:ActiveProcessorCount=64"));
        }
        run(
                ".crowded",
                new OptionsBuilder()
                        .exclude("^(?!.*RingBenchmark.(single|bursts))")
                        .threadGroups(CROWD, CROWD)
                        .param(
                                "way",
                                "ring.MULTI",
                                "ring.MULTI_SPIN",
                                "jctools.mpmc",
                                "agrona.mpmc",
                                "disruptor.multi",
                                "arrayBlockingQueue"));
        runInVirtualTime();
    }

    private boolean isChosen(String name) {
        return Pattern.compile(choice).matcher(name).find();
    }

    private void runInVirtualTime() {
        for (String way :
                isChosen("SlowTail") ? List.of("ringflow", "flatMap", "flatMapSequential") : List.<String>of()) {
            results.add("SlowTail", way, "ms", (double) VirtualTime.slowTailMillis(way, false));
            results.add("SlowTail.oneAtATime", way, "ms", (double) VirtualTime.slowTailMillis(way, true));
        }
        for (String way : isChosen("Keyed") ? List.of("ordered", "unordered", "lanes", "flatMap") : List.<String>of()) {
            results.add("Keyed.evenKeys", way, "ms", (double) VirtualTime.keyedMillis(way, false));
            results.add("Keyed.skewedKeys", way, "ms", (double) VirtualTime.keyedMillis(way, true));
        }
    }

    private static String newerJava() {
        String home =
                Runtime.version().feature() >= 24 ? System.getProperty("java.home") : System.getenv("NEWER_JAVA_HOME");
        if (home == null) {
            throw new IllegalStateException(
                    "Virtual threads and gatherers need JDK 24 or newer: set NEWER_JAVA_HOME to one");
        }
        return javaIn(home);
    }

    private static String javaIn(String home) {
        return Path.of(home, "bin", "java").toString();
    }

    private void measureIdleStreams(String suffix, List<String> flags) throws IOException {
        List<String> command = new ArrayList<>(List.of(
                javaIn(System.getProperty("java.home")), "-XX:+UseSerialGC", "-XX:MarkSweepAlwaysCompactCount=1"));
        command.addAll(flags);
        command.addAll(List.of("-cp", System.getProperty("java.class.path"), IdleStreams.class.getName()));
        Process process = new ProcessBuilder(command)
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();
        try (BufferedReader output = process.inputReader()) {
            output.lines()
                    .map(line -> line.split(" ", -1))
                    .forEach(cells ->
                            results.add("Idle." + cells[0] + suffix, cells[1], "bytes", Double.parseDouble(cells[2])));
        }
    }

    private void run(String suffix, ChainedOptionsBuilder options) throws RunnerException {
        Runner runner = new Runner(options.include(choice)
                .addProfiler(MachineProfiler.class)
                .addProfiler(GCProfiler.class)
                .shouldFailOnError(true)
                .build());
        try {
            for (RunResult run : runner.run()) {
                record(run.getParams().getBenchmark().replaceAll(".*\\.(\\w+)Benchmark\\.", "$1.") + suffix, run);
            }
        } catch (NoBenchmarksException noneChosen) {
            // The choice lies in another part of the round.
        }
    }

    private void record(String benchmark, RunResult run) {
        String way = run.getParams().getParam("way");
        Mode mode = run.getParams().getMode();
        if (mode == Mode.SampleTime) {
            results.add(benchmark, way, "p50", percentile(run.getPrimaryResult(), 50));
            results.add(benchmark, way, "p99", percentile(run.getPrimaryResult(), 99));
        } else {
            recordTime(benchmark, way, run);
        }
        results.add(benchmark, way, "trip", percentile(secondary(run, MachineProfiler.ROUND_TRIP), 50));
        results.add(benchmark, way, "bytes", percentile(secondary(run, "gc.alloc.rate.norm"), 50));
    }

    private void recordTime(String benchmark, String way, RunResult run) {
        double time = run.getParams().getMode() == Mode.Throughput
                ? 1000 / percentile(secondary(run, "items"), 50)
                : percentile(run.getPrimaryResult(), 50);
        results.add(benchmark, way, run.getParams().getTimeUnit() == TimeUnit.MILLISECONDS ? "ms" : "ns", time);
        if (!WITH_UNTIMED_WORK.matcher(benchmark).lookingAt()) {
            results.add(benchmark, way, "cpu", time * percentile(secondary(run, MachineProfiler.BUSY_CORES), 50));
        }
    }

    private static Result<?> secondary(RunResult run, String label) {
        return Objects.requireNonNull(run.getSecondaryResults().get(label), label);
    }

    private static double percentile(Result<?> result, int rank) {
        return result.getStatistics().getPercentile(rank);
    }
}
