package io.ringflow.benchmarks.report;

import java.util.List;
import java.util.Locale;

/** The README's chart: how many times faster than a peer, on a scale of doublings, with the range of the rounds. */
final class Chart {
    private static final int WIDTH = 820;
    private static final int ROW = 26;
    private static final int TOP = 58;
    private static final int PAR = 480;
    private static final int DOUBLING = 72;

    private record Bar(String label, String benchmark, String ours, String peer) {}

    private static final List<Bar> BARS = List.of(
            new Bar("mapOrdered, 170 ns / parallel().ordered()", "MapOrdered.work170ns", "ringflow", "parallelOrdered"),
            new Bar("mapOrdered, 170 ns / batches of 128", "MapOrdered.work170ns", "ringflow", "batches"),
            new Bar("mapOrdered, 170 ns / threads that share nothing", "MapOrdered.work170ns", "ringflow", "limit"),
            new Bar("flatMapOrdered, slow tail / flatMapSequential", "SlowTail", "ringflow", "flatMapSequential"),
            new Bar("resequence / TreeMap", "Resequence.shuffledBy32", "ringflow", "treeMap"),
            new Bar("publishOn / Reactor's publishOn", "PublishOn.twoThreads", "ringflow", "reactor"),
            new Bar("RingSink, 2 producers / Sinks.many()", "Sink.twoProducers", "ringflow", "sinksMany"),
            new Bar("Ring MULTI, bursts / JCTools", "Ring.bursts", "ring.MULTI", "jctools.mpmc"),
            new Bar("Ring SINGLE, bursts / JCTools", "Ring.bursts", "ring.SINGLE", "jctools.spsc"),
            new Bar("Ring SINGLE, one by one / JCTools", "Ring.single", "ring.SINGLE", "jctools.spsc"));

    private final StringBuilder svg = new StringBuilder();

    private Chart() {}

    static String draw(Results results) {
        Chart chart = new Chart();
        int height = TOP + ROW * BARS.size() + 12;
        chart.frame(height);
        for (int index = 0; index < BARS.size(); index++) {
            Bar bar = BARS.get(index);
            String measure = bar.benchmark().equals("SlowTail") ? "ms" : "ns";
            chart.bar(
                    bar.label(), results.speedUp(bar.benchmark(), bar.ours(), bar.peer(), measure), TOP + ROW * index);
        }
        return chart.svg.append("</svg>\n").toString();
    }

    private void frame(int height) {
        add(
                "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' font-family='sans-serif' font-size='13'>",
                WIDTH, height);
        add("<rect width='100%%' height='100%%' fill='white'/>");
        add(
                "<text x='12' y='22' font-weight='bold'>Ringflow's speed as a multiple of a peer's: median and range</text>");
        for (double tick = 0.5; tick <= 16; tick *= 2) {
            add("<path d='M%.0f %d V%d' stroke='%s'/>", x(tick), TOP - 6, height - 8, tick == 1 ? "#444" : "#ddd");
            add(
                    "<text x='%.0f' y='%d' text-anchor='middle' fill='#555'>%s×</text>",
                    x(tick), TOP - 12, tick < 1 ? "½" : (int) tick);
        }
    }

    private void bar(String label, Results.Spread ratio, int top) {
        double end = x(ratio.median());
        add("<text x='12' y='%d'>%s</text>", top + 14, label);
        add(
                "<rect x='%.0f' y='%d' width='%.0f' height='18' fill='%s'/>",
                Math.min(PAR, end), top, Math.abs(end - PAR), end >= PAR ? "#6fa8dc" : "#f0a860");
        add("<path d='M%.0f %d H%.0f' stroke='black'/>", x(ratio.min()), top + 9, x(ratio.max()));
        add(
                "<text x='%.0f' y='%d'>%s×</text>",
                Math.max(PAR, x(ratio.max())) + 6, top + 14, Tables.ratio(ratio.median()));
    }

    private static double x(double ratio) {
        return PAR + DOUBLING * Math.log(ratio) / Math.log(2);
    }

    @SuppressWarnings("AnnotateFormatMethod") // The annotation would be this module's only use of its library.
    private void add(String format, Object... values) {
        svg.append(String.format(Locale.ROOT, format, values)).append('\n');
    }
}
