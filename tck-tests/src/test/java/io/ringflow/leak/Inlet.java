package io.ringflow.leak;

import org.reactivestreams.Publisher;

/** Where a trial's items come from. */
interface Inlet {
    /** Returns the publisher for one more subscriber, whose tasks run at the venue if it has any. */
    Publisher<Item> outlet(Venue venue);

    /** Starts whatever pushes items. */
    void start();

    /** Returns how many producers there are. Producer {@code p} sends the numbers equal to {@code p} modulo that. */
    int producers();

    /** Returns whether it has sent every item and then not ended. */
    boolean hasFallenSilent();

    /** Returns whether it has ended or been told to stop. */
    boolean isClosed();
}
