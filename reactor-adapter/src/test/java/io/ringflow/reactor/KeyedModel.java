package io.ringflow.reactor;

import io.ringflow.stream.OrderedOptions;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;

/** The rules of the keyed operators for Monos, with errors in order and no thought for speed. A negative key is null. */
final class KeyedModel {
    final List<Integer> started = new ArrayList<>();
    final List<Integer> emitted = new ArrayList<>();

    private final Keyed order;
    private final OrderedOptions options;
    private final int[] keys;

    /** In the order in which they finished. */
    private final List<Integer> finished = new ArrayList<>();

    private final Set<Integer> freed = new HashSet<>();
    private int read;
    private long demand;
    private int failed = Integer.MAX_VALUE;

    KeyedModel(Keyed order, OrderedOptions options, int[] keys) {
        this.order = order;
        this.options = options;
        this.keys = keys.clone();
    }

    List<Integer> running() {
        return started.stream()
                .filter(item -> !finished.contains(item) && item < failed)
                .toList();
    }

    boolean isStuck() {
        return demand > 0 && running().isEmpty();
    }

    int read() {
        return read;
    }

    long waitingForKey() {
        return IntStream.range(0, read).filter(this::waitsForKey).count();
    }

    /** Returns the item whose error is signalled, or -1. */
    int failure() {
        return failed < keys.length ? failed : -1;
    }

    boolean hasEnded() {
        return next() == null
                && IntStream.range(0, Math.min(failed, keys.length)).allMatch(emitted::contains);
    }

    void request(long count) {
        demand += count;
    }

    void finish(int item) {
        finished.add(item);
    }

    void fail(int item) {
        failed = Math.min(failed, item);
    }

    /** When an eager stage reads is its own affair, and so is when a failed call frees its place. The model is told. */
    void settle(int readByEagerStage, int startedAfterFailure) {
        for (Integer item; demand > 0 && (item = next()) != null; demand--) {
            emitted.add(item);
            freed.add(item);
        }
        if (demand > 0 || !options.paced()) {
            freed.addAll(finished);
        }
        read = options.paced() ? read : readByEagerStage;
        while (options.paced() && mayRead()) {
            read++;
        }
        IntStream.range(0, Math.min(read, failed))
                .filter(item -> !started.contains(item) && !waitsForKey(item) && hasPlace(startedAfterFailure))
                .forEach(started::add);
    }

    private Integer next() {
        if (order == Keyed.AS_THEY_FINISH) {
            return emitted.size() < finished.size() ? finished.get(emitted.size()) : null;
        }
        return finished.contains(emitted.size()) && emitted.size() < failed ? emitted.size() : null;
    }

    private boolean mayRead() {
        long wantingPlaces = read - freed.size() - (demand > 0 ? waitingForKey() : 0);
        return failure() < 0
                && read < Math.min(keys.length, emitted.size() + options.window())
                && wantingPlaces < options.concurrency();
    }

    private boolean hasPlace(int startedAfterFailure) {
        return started.size() - freed.size() < options.concurrency()
                || (failure() >= 0
                        && started.size() < startedAfterFailure
                        && running().size() < options.concurrency());
    }

    private boolean waitsForKey(int item) {
        return keys[item] >= 0
                && IntStream.range(0, item).anyMatch(other -> keys[other] == keys[item] && !finished.contains(other));
    }
}
