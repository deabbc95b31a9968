package io.ringflow.benchmarks.report;

import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Locale;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;

/**
 * Fills in the tables of a Markdown page. Each follows a comment that says what it shows:
 *
 * <pre>{@code <!-- table ns | Heading=Benchmark.name; ... | Ours=way; Peer=way; ... -->}</pre>
 *
 * <p>The first row is the one that the others are compared with. An elapsed time is followed by its CPU time, if that
 * is known, and by a ratio. A count of bytes stands alone. The last row gives the round trips that were measured.
 *
 * <p>A lone ratio in the text follows {@code <!-- Benchmark.name ours/peer ns -->}.
 */
final class Tables {
    private static final Pattern TABLE =
            Pattern.compile("(<!-- table (\\w+) \\| (.+) \\| (.+) -->\n)(?:\n(?:\\|.*\n)+)?");
    private static final Pattern RATIO = Pattern.compile("(<!-- (\\S+) (\\S+)/(\\S+) (\\w+) -->)[\\d.]*×");

    private Tables() {}

    private record Labelled(String label, String name) {
        static List<Labelled> parse(String list) {
            return Pattern.compile("; ")
                    .splitAsStream(list)
                    .map(pair -> pair.split("=", 2))
                    .map(pair -> new Labelled(pair[0], pair[1]))
                    .toList();
        }
    }

    static String fill(String page, Results results) {
        String filled = TABLE.matcher(page).replaceAll(found -> Matcher.quoteReplacement(render(found, results)));
        return RATIO.matcher(filled).replaceAll(found -> "$1" + loneRatio(found, results) + "×");
    }

    private static String loneRatio(MatchResult found, Results results) {
        return ratio(results.speedUp(found.group(2), found.group(3), found.group(4), found.group(5))
                .median());
    }

    private static String render(MatchResult found, Results results) {
        String measure = found.group(2);
        List<Labelled> columns = Labelled.parse(found.group(3));
        List<Labelled> rows = Labelled.parse(found.group(4));
        StringBuilder table = new StringBuilder(found.group(1)).append('\n');
        table.append(line("", columns.stream().map(Labelled::label).toList()));
        table.append("|---").append("|--:".repeat(columns.size())).append("|\n");
        for (Labelled row : rows) {
            table.append(line(
                    row.label(),
                    columns.stream()
                            .map(column ->
                                    cell(results, column.name(), rows.get(0).name(), row.name(), measure))
                            .toList()));
        }
        if (!measure.equals("bytes")
                && results.has(columns.get(0).name(), rows.get(0).name(), "trip")) {
            table.append(line(
                    "*Core to core, ns*",
                    columns.stream().map(column -> trips(results, column, rows)).toList()));
        }
        return table.toString();
    }

    /** Returns the range over all of a column's rows and rounds. */
    private static String trips(Results results, Labelled column, List<Labelled> rows) {
        DoubleSummaryStatistics trips = rows.stream()
                .map(row -> results.value(column.name(), row.name(), "trip"))
                .flatMapToDouble(spread -> DoubleStream.of(spread.min(), spread.max()))
                .summaryStatistics();
        return "*" + number(trips.getMin()) + "–" + number(trips.getMax()) + "*";
    }

    private static String line(String first, List<String> cells) {
        return cells.stream().collect(Collectors.joining(" | ", "| " + first + " | ", " |\n"));
    }

    private static String cell(Results results, String benchmark, String ours, String way, String measure) {
        String value = number(results.value(benchmark, way, measure).median());
        if ((measure.equals("ns") || measure.equals("ms")) && results.has(benchmark, way, "cpu")) {
            value += " / " + number(results.value(benchmark, way, "cpu").median());
        }
        if (way.equals(ours) || measure.equals("bytes")) {
            return value;
        }
        Results.Spread ratio = results.speedUp(benchmark, ours, way, measure);
        return value + " · **" + ratio(ratio.median()) + "×** (" + ratio(ratio.min()) + "–" + ratio(ratio.max()) + ")";
    }

    private static String number(double value) {
        return String.format(Locale.ROOT, value < 20 ? "%.1f" : "%,.0f", value);
    }

    static String ratio(double value) {
        return value < 2 ? String.format(Locale.ROOT, "%.2f", value) : number(value);
    }
}
