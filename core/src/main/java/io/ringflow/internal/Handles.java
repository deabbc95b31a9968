package io.ringflow.internal;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/** Finds {@link VarHandle}s for static initialisers. */
public final class Handles {
    private Handles() {}

    /** Returns the handle of an instance field of the class that made {@code lookup}. */
    public static VarHandle field(MethodHandles.Lookup lookup, String name, Class<?> type) {
        try {
            return lookup.findVarHandle(lookup.lookupClass(), name, type);
        } catch (ReflectiveOperationException cause) {
            throw new LinkageError("No field " + name + " in " + lookup.lookupClass(), cause);
        }
    }
}
