package io.ringflow.ring;

import io.ringflow.internal.Arguments;
import java.util.Objects;

/**
 * Two levels, and a listener for crossing them. The space between keeps a source from pausing and resuming with every
 * item. Immutable.
 *
 * <p>High water ends when what is held falls to {@code low}. It begins when the source has used up its room:
 *
 * <ul>
 *   <li>In a ring or a sink, which producers push into, that is when {@code high} items are held.
 *   <li>A stage gives its source room up to {@code high} each time it requests, and high water begins when all of that has
 *       arrived. It then holds {@code high}, less whatever its subscriber took in the meantime.
 * </ul>
 *
 * <p>A stage that was given a weigher counts weight in place of items.
 */
public final class Watermarks {
    private static final WatermarkListener SILENT = new WatermarkListener() {
        @Override
        public void onHigh() {}

        @Override
        public void onLow() {}
    };

    private static final Watermarks NONE = new Watermarks(0, 0, SILENT);

    private final int low;
    private final int high;
    private final WatermarkListener listener;

    private Watermarks(int low, int high, WatermarkListener listener) {
        this.low = low;
        this.high = high;
        this.listener = listener;
    }

    /**
     * Returns marks with no listener.
     *
     * @throws IllegalArgumentException unless {@code 0 <= low < high <= 2^30}
     */
    public static Watermarks of(int low, int high) {
        Arguments.capacity("high", high);
        Arguments.inRange("low, which is below high (" + high + "),", low, 0, high - 1);
        return new Watermarks(low, high, SILENT);
    }

    /** Returns the marks that turn high water off. */
    public static Watermarks none() {
        return NONE;
    }

    /** Returns the same levels with this listener in place of any other. */
    public Watermarks withListener(WatermarkListener listener) {
        return new Watermarks(low, high, Objects.requireNonNull(listener, "listener"));
    }

    /** Returns the level at which high water ends, or 0 for {@link #none}. */
    public int low() {
        return low;
    }

    /** Returns the level up to which a source is given room, or 0 for {@link #none}. */
    public int high() {
        return high;
    }

    /** Returns the listener, which does nothing unless one was set. */
    public WatermarkListener listener() {
        return listener;
    }

    /** Returns whether these marks turn high water off. */
    public boolean isNone() {
        return high == 0;
    }

    @Override
    public String toString() {
        return isNone() ? "Watermarks.none()" : "Watermarks.of(" + low + ", " + high + ")";
    }
}
