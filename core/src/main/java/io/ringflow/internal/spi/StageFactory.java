package io.ringflow.internal.spi;

import java.util.function.Function;

/**
 * Makes an operator's stage for each subscription.
 *
 * @param prefetch the size of the stage's first request
 * @param callsUserCodeOnArrival whether a function of the user's, such as a weigher, may run on the source's thread
 * @param create makes the stage
 */
public record StageFactory<T, R>(
        int prefetch, boolean callsUserCodeOnArrival, Function<StageContext, StageProcessor<T, R>> create) {}
