package io.ringflow.leak;

/** How a job ends. */
enum Outcome {
    RESULT,
    EMPTY,
    FAILURE
}
