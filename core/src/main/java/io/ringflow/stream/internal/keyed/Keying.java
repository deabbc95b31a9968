package io.ringflow.stream.internal.keyed;

import java.util.Objects;
import java.util.function.Function;

/**
 * What a keyed stage orders.
 *
 * @param keyOf gives an item's key, or null
 * @param ordered whether all results leave in input order, and not only those of one key
 */
public record Keying<T>(Function<? super T, ?> keyOf, boolean ordered) {
    public Keying {
        Objects.requireNonNull(keyOf, "keyOf");
    }

    public static <T> Keying<T> inInputOrder(Function<? super T, ?> keyOf) {
        return new Keying<>(keyOf, true);
    }

    public static <T> Keying<T> asTheyFinish(Function<? super T, ?> keyOf) {
        return new Keying<>(keyOf, false);
    }
}
