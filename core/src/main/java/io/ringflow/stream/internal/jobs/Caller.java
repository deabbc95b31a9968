package io.ringflow.stream.internal.jobs;

/** Whom a {@link Call} reports to. */
public interface Caller {
    JobStage<?, ?> stage();

    /** Takes the call's outcome. One that ends within its start leaves it to the starter to go on. */
    void callEnded(long position, Object outcome, boolean withinStart);

    /** The call was aborted, and will have no outcome. */
    void callAborted(long position);
}
