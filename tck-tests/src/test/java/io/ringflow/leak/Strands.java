package io.ringflow.leak;

/** The sequences whose order a trial's output must keep: one for each producer and, if it reorders, each key. */
record Strands(int producers, Skew skew) {
    /** For an item that may come out at any time. */
    static final int NONE = -1;

    int count() {
        return producers * skew.keys();
    }

    int of(int number) {
        int key = skew.keyOf(number);
        return key == Skew.NO_KEY ? NONE : key * producers + number % producers;
    }
}
