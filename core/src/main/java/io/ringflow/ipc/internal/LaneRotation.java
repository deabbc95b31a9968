package io.ringflow.ipc.internal;

import java.util.Arrays;
import java.util.function.IntPredicate;

/**
 * Which lane gives the next message, for a reader that takes them one at a time. Lanes take turns, and one that is
 * found empty is left out, so that a busy lane does not pay for a look at all the others with each message. All are let
 * in again when the rest run dry, and after as many turns as half their number. Owned by the seat's user.
 */
final class LaneRotation {
    static final int NONE = -1;

    private final IntPredicate hasMessage;

    /** For each lane that is in, the next that is. They form one cycle, which {@code last} is on. */
    private final int[] next;

    /** The lane that had the last turn. Other threads read it in a race, as a hint. */
    private int last;

    /** The turns since a lane was first left out, or 0 while all are in. */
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
