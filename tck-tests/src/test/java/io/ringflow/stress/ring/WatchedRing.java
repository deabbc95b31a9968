package io.ringflow.stress.ring;

import io.ringflow.ring.Ring;

/** A ring with a listener, which is at high water whenever it holds anything. */
abstract class WatchedRing {
    final Signals signals = new Signals();
    final Modes modes;
    final Ring<Character> ring;

    WatchedRing(Modes modes, int capacity, String held) {
        this.modes = modes;
        ring = modes.ring(capacity, held, signals.at(0, 1));
    }
}
