package io.ringflow.internal.spi;

import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The way from an object of the API to its internals, for another package or module, with no public method on it. */
public final class Accessor {
    private static final ClassValue<Accessor> OF_TYPE = new ClassValue<>() {
        @Override
        protected Accessor computeValue(Class<?> apiType) {
            return new Accessor();
        }
    };

    /** Set while the API's class is initialized, which happens-before any use of an instance. */
    private @Nullable Function<Object, ?> getter;

    private Accessor() {}

    /** For the static initializer of a final class. */
    public static <T> void register(Class<T> apiType, Function<? super T, ?> getter) {
        OF_TYPE.get(apiType).getter = api -> getter.apply(apiType.cast(api));
    }

    public static <I> I internalsOf(Object api, Class<I> type) {
        return type.cast(
                Objects.requireNonNull(OF_TYPE.get(api.getClass()).getter).apply(api));
    }
}
