package io.ringflow.reactor;

import io.ringflow.stream.GapPolicy;
import io.ringflow.stream.LatePolicy;
import io.ringflow.stream.ResequenceOptions;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** The rules of {@code resequence}, one number at a time and with no thought for speed or demand. */
final class ResequenceModel {
    /** The index tells a packet from its duplicates. */
    record Packet(long sequence, int index, long arrivalMillis) {}

    final List<Packet> output = new ArrayList<>();
    final ResequenceLog log;

    private final ResequenceOptions options;
    private final int unusedBits;
    private final Map<Long, Packet> held = new TreeMap<>();
    private final List<Packet> early = new ArrayList<>();
    private boolean warming;
    private long now;
    private long warmUpEnd;

    private Long next;

    /** How many numbers from the next have come, or were reported missing. */
    private long known;

    private Packet aside;
    private String failure;

    ResequenceModel(ResequenceOptions options) {
        this.options = options;
        log = new ResequenceLog(options.sequenceBits());
        unusedBits = Long.SIZE - options.sequenceBits();
        warming = options.warmUp().isPresent();
        options.start().ifPresent(start -> next = masked(start));
    }

    /** Returns "gap at" and the number, or "stray", or null if the rules have not ended the stream. */
    String failure() {
        return failure;
    }

    void arrive(Packet packet) {
        long sequence = masked(packet.sequence());
        if (next == null) {
            next = sequence;
        }
        if (warming && !isStray(sequence)) {
            warmUpWith(sequence, packet);
            return;
        }
        endWarmUp();
        if (failure == null && aside != null) {
            settleAside(sequence == masked(aside.sequence() + 1));
        }
        if (failure == null) {
            classify(sequence, packet);
        }
    }

    private boolean isStray(long sequence) {
        if (early.isEmpty() || offset(sequence) >= offset(early.get(0).sequence())) {
            return options.late() == LatePolicy.FAIL && isEarly(sequence);
        }
        long span = (early.get(early.size() - 1).sequence() - sequence) << unusedBits >> unusedBits;
        return span <= 0 || span - (options.window() - 1) > options.resync().orElse(Long.MAX_VALUE);
    }

    private boolean isEarly(long sequence) {
        return early.stream().anyMatch(packet -> masked(packet.sequence()) == sequence);
    }

    private void warmUpWith(long sequence, Packet packet) {
        if (isEarly(sequence)) {
            log.onDuplicate(sequence);
            return;
        }
        early.add(packet);
        early.sort(Comparator.comparingLong(other -> offset(other.sequence())));
        if (offset(early.get(early.size() - 1).sequence()) - offset(early.get(0).sequence()) >= options.window() - 1) {
            endWarmUp();
        }
    }

    void endWarmUp() {
        if (warming && !early.isEmpty()) {
            warming = false;
            warmUpEnd = now;
            next = masked(early.get(0).sequence());
            early.stream().takeWhile(packet -> failure == null).forEach(this::arrive);
        }
    }

    void timeIs(long millis) {
        long began = early.stream().mapToLong(Packet::arrivalMillis).min().orElse(millis);
        now = began + options.warmUp().map(Duration::toMillis).orElse(0L);
        if (now <= millis) {
            endWarmUp();
        }
        now = millis;
        long timeout = options.gapTimeout().map(Duration::toMillis).orElse(Long.MAX_VALUE);
        while (failure == null
                && held.values().stream()
                        .anyMatch(packet -> millis - Math.max(warmUpEnd, packet.arrivalMillis()) >= timeout)) {
            giveUpOne();
        }
    }

    void complete() {
        endWarmUp();
        if (failure == null && aside != null) {
            settleAside(false);
        }
        flush();
    }

    private void classify(long sequence, Packet packet) {
        long maxJump = options.resync().orElse(Long.MAX_VALUE);
        if (-ahead(sequence) > maxJump || ahead(sequence) - (options.window() - 1) > maxJump) {
            aside = packet;
        } else if (ahead(sequence) < 0) {
            late(packet);
        } else if (held.containsKey(sequence)) {
            log.onDuplicate(sequence);
            failure = options.late() == LatePolicy.FAIL ? "stray" : null;
        } else {
            hold(sequence, packet);
        }
    }

    private void hold(long sequence, Packet packet) {
        if (ahead(sequence) > known) {
            log.onMissing(masked(next + known), ahead(sequence) - known);
        }
        known = Math.max(known, ahead(sequence) + 1);
        while (failure == null && ahead(sequence) >= options.window()) {
            giveUpOne();
        }
        held.put(sequence, packet);
        release();
    }

    private void settleAside(boolean restarted) {
        Packet packet = aside;
        aside = null;
        if (!restarted) {
            late(packet);
            return;
        }
        long awaited = next;
        flush();
        if (failure == null) {
            next = masked(packet.sequence());
            log.onRestart(awaited, next);
            hold(next, packet);
        }
    }

    private void late(Packet packet) {
        log.onLate(masked(packet.sequence()));
        if (options.late() == LatePolicy.EMIT) {
            output.add(packet);
        } else if (options.late() == LatePolicy.FAIL) {
            failure = "stray";
        }
    }

    private void flush() {
        while (failure == null && !held.isEmpty()) {
            giveUpOne();
        }
    }

    private void giveUpOne() {
        if (options.gaps() == GapPolicy.FAIL) {
            failure = "gap at " + next;
            return;
        }
        log.onSkipped(next, 1);
        moveOn();
        release();
    }

    private void release() {
        while (held.containsKey(next)) {
            output.add(held.remove(next));
            moveOn();
        }
    }

    private void moveOn() {
        next = masked(next + 1);
        known--;
    }

    private long ahead(long sequence) {
        if (masked(sequence - next) == options.window()) {
            // Beyond the window, even if that is half the number space.
            return options.window();
        }
        return offset(sequence);
    }

    private long offset(long sequence) {
        return (sequence - next) << unusedBits >> unusedBits;
    }

    private long masked(long sequence) {
        return sequence << unusedBits >>> unusedBits;
    }
}
