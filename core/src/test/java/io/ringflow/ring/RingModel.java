package io.ringflow.ring;

import static io.ringflow.ring.EnqueueResult.FULL;
import static io.ringflow.ring.EnqueueResult.HIGH_WATER;
import static io.ringflow.ring.EnqueueResult.OK;

import io.ringflow.ring.RingStats.Count;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.stream.Stream;

/** What a ring should do on one thread, written as plainly as possible. */
final class RingModel {
    final Deque<Integer> items = new ArrayDeque<>();
    final StringBuilder heard = new StringBuilder();
    final Tally enqueueOk = new Tally();
    final Tally enqueueHighWater = new Tally();
    final Tally enqueueFailed = new Tally();
    final Tally dequeueOk = new Tally();
    final Tally dequeueFailed = new Tally();
    boolean highWater;

    private final int capacity;
    private Watermarks marks = Watermarks.none();

    RingModel(int capacity) {
        this.capacity = capacity;
    }

    EnqueueResult enqueueBulk(List<Integer> offered) {
        if (enqueue(offered, offered.size()) < offered.size()) {
            return FULL;
        }
        return highWater ? HIGH_WATER : OK;
    }

    /** Stores as many as fit, if that is at least {@code least}. */
    int enqueue(List<Integer> offered, int least) {
        int fitting = Math.min(offered.size(), capacity - items.size());
        if (fitting == 0 || fitting < least) {
            enqueueFailed.add(offered.size());
            return 0;
        }
        items.addAll(offered.subList(0, fitting));
        applyMarks();
        (highWater ? enqueueHighWater : enqueueOk).add(fitting);
        return fitting;
    }

    /** Takes up to {@code most}, if there are at least {@code least}. */
    List<Integer> dequeue(int least, int most) {
        int ready = Math.min(most, items.size());
        if (ready == 0 || ready < least) {
            dequeueFailed.add(most);
            return List.of();
        }
        List<Integer> taken = Stream.generate(items::remove).limit(ready).toList();
        applyMarks();
        dequeueOk.add(ready);
        return taken;
    }

    void setWatermarks(Watermarks replacement) {
        marks = replacement;
        applyMarks();
    }

    private void applyMarks() {
        boolean high = !marks.isNone() && (highWater ? items.size() > marks.low() : items.size() >= marks.high());
        if (high != highWater) {
            highWater = high;
            heard.append(high ? 'H' : 'L');
        }
    }

    static final class Tally {
        Count count = new Count(0, 0);

        void add(int items) {
            if (items > 0) {
                count = new Count(count.calls() + 1, count.items() + items);
            }
        }
    }
}
