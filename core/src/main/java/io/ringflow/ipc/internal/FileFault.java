package io.ringflow.ipc.internal;

/**
 * Why a ring's file is of no more use.
 *
 * @param cutShort whether pages have gone from the mapping, so that it must not be touched: an atomic update of one
 *     crashes the JVM
 */
public record FileFault(String message, boolean cutShort) {}
