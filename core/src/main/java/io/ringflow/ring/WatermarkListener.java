package io.ringflow.ring;

/**
 * Hears when a source should pause and resume.
 *
 * <p>For one ring, sink or subscription, the calls alternate strictly, starting with {@link #onHigh}, and never
 * overlap. Once traffic stops, the last call matches the state, so a resume is never lost. Spells of high water that
 * come and go during one slow call are told as one.
 *
 * <p>Calls run on whichever thread is moving items, so they should be short. They may use the ring, but not a
 * {@link Sync#SINGLE} side of it, since either call may run on either side's thread. An exception goes
 * to that thread's uncaught-exception handler and loses no item.
 */
public interface WatermarkListener {
    /** High water has begun: pause. */
    void onHigh();

    /** High water is over: resume. */
    void onLow();
}
