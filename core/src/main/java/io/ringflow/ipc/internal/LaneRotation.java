package io.ringflow.ipc.internal;

import java.util.Arrays;
import java.util.function.IntPredicate;

/**
 * Round robin over the lanes, for {@link RingReader#take}. A lane that is found empty is excluded, so that a busy lane
 * does not pay for polling all the others with each message. All are included again when the rest are empty too, or
 * after {@code lanes / 2} turns. Owned by the reader's calling thread.
 */
final class LaneRotation {
    static final int NONE = -1;

    private final IntPredicate hasMessage;

    /** For each included lane, the next included one. They form one cycle, which contains {@code last}. */
    private final int[] next;

    /** The lane that had the last turn. Other threads read it in a race, as a hint. */
    private int last;

    /** The turns since a lane was first excluded, or 0 while all are included. */
    private int turnsSinceExclusion;

    LaneRotation(int lanes, IntPredicate hasMessage) {
        this.hasMessage = hasMessage;
        next = new int[lanes];
        last = lanes - 1;
        linkAll();
    }

    int last() {
        return last;
    }

    /** Returns {@code NONE} only if it found every lane empty. */
    int nextLane() {
        if (turnsSinceExclusion > 0 && ++turnsSinceExclusion > next.length / 2) {
            includeAll();
        }
        int lane = search();
        if (lane == NONE && turnsSinceExclusion > 0) {
            includeAll();
            lane = search();
        }
        return lane;
    }

    private int search() {
        int lane = next[last];
        for (; !hasMessage.test(lane); lane = next[lane]) {
            if (lane == last) {
                return NONE;
            }
        }
        if (next[last] != lane) {
            next[last] = lane;
            turnsSinceExclusion = Math.max(1, turnsSinceExclusion);
        }
        last = lane;
        return lane;
    }

    void includeAll() {
        if (turnsSinceExclusion > 0) {
            turnsSinceExclusion = 0;
            linkAll();
        }
    }

    private void linkAll() {
        Arrays.setAll(next, lane -> lane + 1);
        next[next.length - 1] = 0;
    }
}
