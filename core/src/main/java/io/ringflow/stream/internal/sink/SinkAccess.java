package io.ringflow.stream.internal.sink;

import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;

/** The way from a {@code RingSink} to its workings, for the adapter, with no public method on it. */
public final class SinkAccess {
    /** Set as that class is initialized, and so before anyone has a sink to ask about. */
    private static @Nullable Function<Publisher<?>, SinkCore<?>> opener;

    private SinkAccess() {}

    public static void register(Function<Publisher<?>, SinkCore<?>> ringSinkOpener) {
        opener = ringSinkOpener;
    }

    @SuppressWarnings("unchecked") // A sink and its core have one type of item.
    public static <T> SinkCore<T> coreOf(Publisher<T> ringSink) {
        return (SinkCore<T>) Objects.requireNonNull(opener).apply(ringSink);
    }
}
