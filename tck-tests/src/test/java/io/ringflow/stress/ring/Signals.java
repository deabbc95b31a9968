package io.ringflow.stress.ring;

import io.ringflow.ring.WatermarkListener;
import io.ringflow.ring.Watermarks;

/**
 * Records a listener's calls as {@code H} and {@code L} after a {@code >}. Its field is plain, so calls that overlap,
 * or that the ring leaves unordered, lose a letter.
 */
final class Signals implements WatermarkListener {
    private String heard = ">";

    Watermarks at(int low, int high) {
        return Watermarks.of(low, high).withListener(this);
    }

    String heard() {
        return heard;
    }

    @Override
    public void onHigh() {
        heard += "H";
    }

    @Override
    public void onLow() {
        heard += "L";
    }
}
