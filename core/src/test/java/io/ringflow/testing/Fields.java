package io.ringflow.testing;

import java.lang.reflect.Field;

/** Reads private fields, for the few tests whose subject no public call can reach. */
public final class Fields {
    private Fields() {}

    public static <T> T read(Object owner, String name, Class<T> type) {
        try {
            Field field = owner.getClass().getDeclaredField(name);
            field.setAccessible(true);
            return type.cast(field.get(owner));
        } catch (ReflectiveOperationException cause) {
            throw new LinkageError("No field " + name + " in " + owner.getClass(), cause);
        }
    }
}
