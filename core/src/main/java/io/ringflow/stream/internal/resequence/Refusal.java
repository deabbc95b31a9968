package io.ringflow.stream.internal.resequence;

/** Carries the error that ends the stream out of the {@link Resequencer}. */
final class Refusal extends Exception {
    private static final long serialVersionUID = 1;

    Refusal(Throwable error) {
        super(null, error, false, false);
    }
}
