package io.ringflow.reactor;

import io.ringflow.stream.ResequenceListener;
import java.util.ArrayList;
import java.util.List;

/** Writes down what a {@code resequence} listener hears. Skips that touch are one entry, however they were told. */
final class ResequenceLog implements ResequenceListener {
    private final List<String> events = new ArrayList<>();
    private final long mask;
    private long skippedFrom;
    private long skippedCount;

    ResequenceLog(int bits) {
        mask = -1L >>> (Long.SIZE - bits);
    }

    @Override
    public void onSkipped(long first, long count) {
        if (skippedCount > 0 && first == ((skippedFrom + skippedCount) & mask)) {
            events.remove(events.size() - 1);
            skippedCount += count;
        } else {
            skippedFrom = first;
            skippedCount = count;
        }
        events.add("skipped " + skippedCount + " from " + skippedFrom);
    }

    @Override
    public void onMissing(long first, long count) {
        add("missing " + count + " from " + first);
    }

    @Override
    public void onLate(long sequence) {
        add("late " + sequence);
    }

    @Override
    public void onDuplicate(long sequence) {
        add("duplicate " + sequence);
    }

    @Override
    public void onRestart(long awaited, long sequence) {
        add("restart at " + sequence + " awaiting " + awaited);
    }

    private void add(String event) {
        skippedCount = 0;
        events.add(event);
    }

    /** Leaves out the opening of gaps, which is no fault. */
    List<String> events() {
        return events.stream().filter(event -> !event.startsWith("missing")).toList();
    }

    List<String> eventsAndGaps() {
        return events;
    }
}
