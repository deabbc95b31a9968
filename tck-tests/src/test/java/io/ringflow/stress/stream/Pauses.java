package io.ringflow.stress.stream;

import io.ringflow.ring.WatermarkListener;

/** Notes a watermark listener's calls, in a plain field for the same reasons as {@link Probe}. */
final class Pauses implements WatermarkListener {
    private String calls = "heard";

    @Override
    public void onHigh() {
        calls += " high";
    }

    @Override
    public void onLow() {
        calls += " low";
    }

    String story() {
        return calls;
    }
}
