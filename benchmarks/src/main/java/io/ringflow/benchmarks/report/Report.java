package io.ringflow.benchmarks.report;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.openjdk.jmh.runner.RunnerException;

/** Measures everything for some rounds, or for none takes the stored results, and redraws the figures in the docs. */
public final class Report {
    private Report() {}

    public static void main(String[] arguments) throws IOException, RunnerException {
        if (arguments.length != 2 || !arguments[1].matches("\\d{1,3}")) {
            System.err.println("Usage: benchmarks/run report ROUNDS, where 0 rounds only redraws the figures");
            System.exit(2);
        }
        Path root = Path.of(arguments[0]);
        Path stored = root.resolve("benchmarks/results.csv");
        Results measured = new Results();
        for (int round = Integer.parseInt(arguments[1]); round > 0; round--) {
            Round.runInto(measured);
            measured.write(stored);
        }
        Results results = Results.read(stored);
        Path page = root.resolve("docs/benchmarks.md");
        Files.writeString(page, Tables.fill(Files.readString(page), results));
        Files.writeString(root.resolve("docs/speed.svg"), Chart.draw(results));
    }
}
