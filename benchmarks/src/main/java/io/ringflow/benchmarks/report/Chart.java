package io.ringflow.benchmarks.report;

import java.util.List;
import java.util.Locale;

/** The README's chart: how many times faster than a peer, on a scale of doublings, with the range of the rounds. */
final class Chart {
    private static final int WIDTH = 860;
    private static final int ROW = 19;
    private static final int TOP = 58;
    private static final int PAR = 610;
    private static final int DOUBLING = 44;
    private static final int DOUBLINGS = 4;

    private final StringBuilder svg = new StringBuilder();

    private Chart() {}

    /** Takes a line for each bar, with its label, benchmark, our way, the peer's and the measure. */
    static String draw(List<String> lines, Results results) {
        List<String> bars = lines.stream().filter(line -> !line.startsWith("#")).toList();
        Chart chart = new Chart();
        chart.frame(TOP + ROW * bars.size() + 12);
        for (int index = 0; index < bars.size(); index++) {
            String[] cells = bars.get(index).split(" \\| ", -1);
            chart.bar(cells[0], results.speedUp(cells[1], cells[2], cells[3], cells[4]), TOP + ROW * index);
        }
        return chart.svg.append("</svg>\n").toString();
    }

    private void frame(int height) {
        add(
                "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' font-family='sans-serif' font-size='12'>",
                WIDTH, height);
        add("<rect width='100%%' height='100%%' fill='white'/>");
        add(
                "<text x='12' y='22' font-weight='bold'>Ringflow's speed as a multiple of a peer's, on 2 cores: median and range</text>");
        for (int power = -DOUBLINGS; power <= DOUBLINGS; power++) {
            int tick = PAR + DOUBLING * power;
            add("<path d='M%d %d V%d' stroke='%s'/>", tick, TOP - 6, height - 8, power == 0 ? "#444" : "#ddd");
            add(
                    "<text x='%d' y='%d' text-anchor='middle' fill='#555'>%s×</text>",
                    tick, TOP - 12, (power < 0 ? "1/" : "") + (1 << Math.abs(power)));
        }
    }

    private void bar(String label, Results.Spread ratio, int top) {
        double end = x(ratio.median());
        add("<text x='12' y='%d'>%s</text>", top + 11, label);
        add(
                "<rect x='%.0f' y='%d' width='%.0f' height='14' fill='%s'/>",
                Math.min(PAR, end), top, Math.abs(end - PAR), end >= PAR ? "#6fa8dc" : "#f0a860");
        add("<path d='M%.0f %d H%.0f' stroke='black'/>", x(ratio.min()), top + 7, x(ratio.max()));
        add(
                "<text x='%.0f' y='%d'>%s×</text>",
                Math.max(PAR, x(ratio.max())) + 6, top + 11, Tables.ratio(ratio.median()));
    }

    private static double x(double ratio) {
        return PAR + DOUBLING * Math.log(ratio) / Math.log(2);
    }

    @SuppressWarnings("AnnotateFormatMethod") // The annotation would be this module's only use of its library.
    private void add(String format, Object... values) {
        svg.append(String.format(Locale.ROOT, format, values)).append('\n');
    }
}
