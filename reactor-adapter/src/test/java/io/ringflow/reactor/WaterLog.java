package io.ringflow.reactor;

import static io.ringflow.reactor.Items.upTo;

import io.ringflow.ring.WatermarkListener;
import io.ringflow.ring.Watermarks;
import java.util.List;
import java.util.function.Consumer;

/** Writes down what a watermark listener hears. */
final class WaterLog implements WatermarkListener {
    final Log<String> calls = new Log<>();

    private final Consumer<String> reaction;

    WaterLog() {
        this(call -> {});
    }

    WaterLog(Consumer<String> reaction) {
        this.reaction = reaction;
    }

    /** Returns the calls that this many complete spells of high water bring. */
    static List<String> spells(int count) {
        return upTo(2 * count).stream()
                .map(index -> index % 2 == 0 ? "high" : "low")
                .toList();
    }

    Watermarks marks(int low, int high) {
        return Watermarks.of(low, high).withListener(this);
    }

    @Override
    public void onHigh() {
        reaction.accept(calls.note("high"));
    }

    @Override
    public void onLow() {
        reaction.accept(calls.note("low"));
    }
}
