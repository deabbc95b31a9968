package io.ringflow.internal;

/**
 * With the header, enough to keep the object before off the cache line of a subclass's fields. Those must all be longs,
 * as the JVM would move a narrower one up beside the header. It is for objects that every subscription has, where
 * {@link LeadingPadding} would cost too much.
 */
@SuppressWarnings("unused")
public abstract class LeadingLine {
    long p0, p1, p2, p3, p4;

    protected LeadingLine() {}
}
