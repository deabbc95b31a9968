package io.ringflow.stream.internal.buffer;

/**
 * Turns a buffer's marks into requests. The drain <em>grants</em> a total that may arrive, and raises it to {@code high}
 * above what has left whenever the rest is down to {@code low}. The source is paused once all of it has arrived.
 */
sealed interface Level permits ItemLevel, WeightLevel {
    /** Returns how many more items to request. Any thread may ask. */
    long toRequest(long requestedSoFar);

    /** Hears of a request, on the feeding thread. */
    default void requesting(long count) {}

    /** Hears of an item before it is stored, on the source's thread. */
    default void arriving(long position, int weight) {}

    /** Returns whether the pause may have begun or ended, now that this many items have arrived. */
    boolean mayCross(long arrived);

    /** For the drain, after it has taken something. Returns whether it raised the grant. */
    boolean grantIfLow();

    boolean isPaused();
}
