package io.ringflow.benchmarks.report;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.openjdk.jmh.runner.RunnerException;

/** Measures everything, or the chosen benchmarks, for some rounds, and redraws the figures in the docs. */
public final class Report {
    private Report() {}

    public static void main(String[] arguments) throws IOException, RunnerException {
        if (arguments.length < 2 || arguments.length > 3 || !arguments[1].matches("\\d{1,3}")) {
            System.err.println("Usage: benchmarks/run report ROUNDS [REGEX], where 0 rounds only redraws the figures");
            System.exit(2);
        }
        Path root = Path.of(arguments[0]);
        Path stored = root.resolve("benchmarks/results.csv");
        boolean partial = arguments.length == 3 || Integer.parseInt(arguments[1]) == 0;
        Results results = partial ? Results.read(stored) : new Results();
        Results measured = new Results();
        for (int round = Integer.parseInt(arguments[1]); round > 0; round--) {
            new Round(measured, partial ? arguments[2] : "").run();
            results.update(measured);
            results.write(stored);
        }
        results = Results.read(stored);
        Path page = root.resolve("docs/benchmarks.md");
        Files.writeString(page, Tables.fill(Files.readString(page), results));
        Files.writeString(
                root.resolve("docs/speed.svg"),
                Chart.draw(Files.readAllLines(root.resolve("benchmarks/chart.txt")), results));
    }
}
