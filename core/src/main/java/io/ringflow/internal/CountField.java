package io.ringflow.internal;

/** The field of {@link PaddedCount}, between its two paddings. */
abstract class CountField extends LeadingLine {
    volatile long value;
}
