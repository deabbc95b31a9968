package io.ringflow.internal;

/**
 * One cache line ahead of a subclass's fields, which must all be longs: the JVM would move a narrower one up beside the
 * header. It is for objects that every subscription has, where {@link LeadingPadding} would cost too much.
 */
@SuppressWarnings("unused")
abstract class LeadingLine {
    long p0, p1, p2, p3, p4, p5, p6, p7;
}
