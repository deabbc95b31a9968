package io.ringflow.examples.distributor;

/** What becomes of a query. */
enum Verdict {
    ALLOW,
    DROP,
    /** Sent on, to be answered with a harmless address. */
    SINKHOLE
}
