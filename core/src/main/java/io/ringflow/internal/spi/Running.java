package io.ringflow.internal.spi;

/** A job that can be stopped from outside. */
public interface Running {
    /** Tells it from a later job in the same slot. */
    long position();

    /** Stops the job, unless it has ended. Any thread may call it, at any time. */
    void abort();
}
