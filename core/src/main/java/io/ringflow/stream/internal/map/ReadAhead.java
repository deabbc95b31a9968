package io.ringflow.stream.internal.map;

/**
 * How many inputs a {@code mapOrdered} with no concurrency given may have asked for beyond its freed permits. It starts
 * small, as most streams are short or idle, and doubles whenever the source keeps the subscriber waiting.
 */
final class ReadAhead {
    static final int FIRST = 32;

    /** As Reactor's default prefetch. */
    private static final int MOST = 256;

    /** Written under the guard. */
    private volatile int items = FIRST;

    /** The position that was awaited when it last doubled. It starts at 0, so the wait for the first item
     * does not count. Owned by the guard. */
    private long dryAt;

    /** How many items had arrived when the last request was made. Written by the thread that is requesting. */
    private volatile long arrivedAtRequest;

    int items() {
        return items;
    }

    void requesting(long arrived) {
        arrivedAtRequest = arrived;
    }

    /**
     * Hears, under the guard, that the subscriber waits for an item that was requested and has not arrived. A source that
     * is sending from within {@code request} keeps up, however quickly its items are taken.
     */
    void ranDry(long position, boolean withinRequest) {
        if (position != dryAt && items < MOST && (!withinRequest || position == arrivedAtRequest)) {
            dryAt = position;
            items = 2 * items;
        }
    }
}
