package io.ringflow.benchmarks.report;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Each measurement's value in each round. A line of the file is a benchmark, a way, a measure and those values. */
final class Results {
    private final Map<String, List<Double>> rounds = new LinkedHashMap<>();

    /** The middle and the ends of the rounds. */
    record Spread(double median, double min, double max) {
        static Spread of(double[] values) {
            double[] sorted = values.clone();
            Arrays.sort(sorted);
            double median = (sorted[(sorted.length - 1) / 2] + sorted[sorted.length / 2]) / 2;
            return new Spread(median, sorted[0], sorted[sorted.length - 1]);
        }
    }

    static Results read(Path file) throws IOException {
        Results results = new Results();
        for (String line : Files.readAllLines(file)) {
            String[] cells = line.split(",", -1);
            Arrays.stream(cells)
                    .skip(3)
                    .forEach(cell -> results.add(cells[0], cells[1], cells[2], Double.parseDouble(cell)));
        }
        return results;
    }

    void write(Path file) throws IOException {
        List<String> lines = new ArrayList<>();
        rounds.forEach((key, values) -> lines.add(values.stream()
                .map(value -> String.format(Locale.ROOT, "%.2f", value))
                .collect(Collectors.joining(",", key + ",", ""))));
        Files.write(file, lines);
    }

    void add(String benchmark, String way, String measure, double value) {
        rounds.computeIfAbsent(String.join(",", benchmark, way, measure), key -> new ArrayList<>())
                .add(value);
    }

    /** Takes over all of the other's measurements, in place of any that it has of the same. */
    void update(Results newer) {
        rounds.putAll(newer.rounds);
    }

    boolean has(String benchmark, String way, String measure) {
        return rounds.containsKey(String.join(",", benchmark, way, measure));
    }

    Spread value(String benchmark, String way, String measure) {
        return Spread.of(values(benchmark, way, measure));
    }

    /** Returns how many times faster than the peer we are, comparing each round with itself. */
    Spread speedUp(String benchmark, String ours, String peer, String measure) {
        double[] own = values(benchmark, ours, measure);
        double[] other = values(benchmark, peer, measure);
        return Spread.of(IntStream.range(0, own.length)
                .mapToDouble(round -> other[round] / own[round])
                .toArray());
    }

    private double[] values(String benchmark, String way, String measure) {
        String key = String.join(",", benchmark, way, measure);
        List<Double> values = rounds.get(key);
        if (values == null) {
            throw new IllegalArgumentException("The results have no line " + key);
        }
        return values.stream().mapToDouble(Double::doubleValue).toArray();
    }
}
