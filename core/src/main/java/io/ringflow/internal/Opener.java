package io.ringflow.internal;

import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The way from an object of the API to its workings, for another package, with no public method on it. */
public final class Opener<Outer, Inner> {
    /** Set as the API's class is initialized, and so before anyone has an instance to ask about. */
    private @Nullable Function<Outer, Inner> way;

    public void register(Function<Outer, Inner> privateWay) {
        way = privateWay;
    }

    public Inner open(Outer outer) {
        return Objects.requireNonNull(way).apply(outer);
    }
}
