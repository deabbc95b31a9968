package io.ringflow.reorder;

import static io.ringflow.reorder.InsertResult.DUPLICATE;
import static io.ringflow.reorder.InsertResult.EARLY;
import static io.ringflow.reorder.InsertResult.LATE;
import static io.ringflow.reorder.InsertResult.NO_ROOM;
import static io.ringflow.reorder.InsertResult.VALID;

import java.math.BigInteger;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.BooleanSupplier;

/** What a reorder buffer should do, written as plainly as possible, on numbers that never wrap. */
final class ReorderModel {
    private final BigInteger window;
    private final BigInteger numberSpace;
    private final NavigableMap<BigInteger, Long> order = new TreeMap<>();
    private final Deque<Long> ready = new ArrayDeque<>();
    private BigInteger min;

    ReorderModel(long start, int window, int bits) {
        this.window = BigInteger.valueOf(window);
        numberSpace = BigInteger.ONE.shiftLeft(bits);
        min = BigInteger.valueOf(start);
    }

    InsertResult insert(long sequence, Long item) {
        BigInteger number = nearest(sequence);
        if (number.compareTo(min) < 0) {
            return LATE;
        }
        if (number.compareTo(min.add(window)) < 0) {
            return order.putIfAbsent(number, item) == null ? VALID : DUPLICATE;
        }
        BigInteger newMin = number.subtract(window).add(BigInteger.ONE);
        Map<BigInteger, Long> passed = order.headMap(newMin);
        if (ready.size() + passed.size() > window.intValue()) {
            return NO_ROOM;
        }
        ready.addAll(passed.values());
        passed.clear();
        min = newMin;
        order.put(number, item);
        while (ready.size() < window.intValue() && order.containsKey(min)) {
            ready.add(takeFirstOfOrder());
        }
        return EARLY;
    }

    List<Long> drain(int max) {
        return take(max, () -> order.containsKey(min));
    }

    List<Long> drainUpTo(long sequence, int max) {
        BigInteger bound = nearest(sequence);
        List<Long> taken = take(max, () -> order.lowerKey(bound) != null);
        if (ready.isEmpty() && order.lowerKey(bound) == null) {
            min = min.max(bound);
        }
        return taken;
    }

    List<Long> reset(long start) {
        List<Long> leftovers = take(size(), () -> true);
        min = BigInteger.valueOf(start);
        return leftovers;
    }

    long minSequence() {
        return min.mod(numberSpace).longValue();
    }

    int size() {
        return order.size() + ready.size();
    }

    private List<Long> take(int max, BooleanSupplier orderHasNext) {
        List<Long> taken = new ArrayList<>();
        while (taken.size() < max && (!ready.isEmpty() || orderHasNext.getAsBoolean())) {
            taken.add(ready.isEmpty() ? takeFirstOfOrder() : ready.remove());
        }
        return taken;
    }

    private Long takeFirstOfOrder() {
        min = order.firstKey().add(BigInteger.ONE);
        return order.pollFirstEntry().getValue();
    }

    /** Returns the number that wraps to {@code sequence} and lies within half the number space of {@code min}. */
    private BigInteger nearest(long sequence) {
        BigInteger lowest = min.subtract(numberSpace.shiftRight(1));
        return lowest.add(BigInteger.valueOf(sequence).subtract(lowest).mod(numberSpace));
    }
}
