package io.ringflow.examples.distributor;

/** A pooled DNS query. One thread owns it at a time, and the rings publish its fields to the next. */
final class Packet {
    long sequence;
    String name = "";
    Verdict verdict = Verdict.ALLOW;
}
