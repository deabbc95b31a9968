package io.ringflow.stream.internal.jobs;

import org.jspecify.annotations.Nullable;

/** A job that can be stopped from outside. While it runs, it stands where a halt will look for it. */
public interface Running {
    /** Tells it from a later job in the same slot. */
    long position();

    /** Stops the job, unless it has ended. Any thread may call it, at any time. */
    void abort();

    /** Where a halt looks. */
    interface Holder {
        /** Shows the job, or with null takes it away. It needs only release mode. */
        void hold(long position, @Nullable Running job);
    }
}
