package io.ringflow.ring;

import java.util.concurrent.atomic.AtomicBoolean;

/** Records a listener's calls as {@code H} and {@code L}, and any call that overlaps another as {@code !}. */
final class Signals implements WatermarkListener {
    private final StringBuilder heard = new StringBuilder();
    private final AtomicBoolean inCall = new AtomicBoolean();
    private Runnable duringHigh = () -> {};
    private Runnable duringLow = () -> {};

    Signals duringHigh(Runnable action) {
        duringHigh = action;
        return this;
    }

    Signals duringLow(Runnable action) {
        duringLow = action;
        return this;
    }

    Watermarks at(int low, int high) {
        return Watermarks.of(low, high).withListener(this);
    }

    synchronized String heard() {
        return heard.toString();
    }

    @Override
    public void onHigh() {
        hear('H', duringHigh);
    }

    @Override
    public void onLow() {
        hear('L', duringLow);
    }

    private void hear(char signal, Runnable action) {
        note(inCall.getAndSet(true) ? '!' : signal);
        try {
            action.run();
        } finally {
            inCall.set(false);
        }
    }

    private synchronized void note(char signal) {
        heard.append(signal);
    }
}
