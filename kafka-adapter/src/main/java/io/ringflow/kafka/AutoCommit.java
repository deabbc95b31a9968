package io.ringflow.kafka;

import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.util.Collections;
import java.util.EnumSet;
import java.util.IdentityHashMap;
import java.util.Set;
import org.apache.kafka.clients.consumer.Consumer;

/**
 * Whether a consumer commits by itself, which would cover records that are not finished. It has no method that tells,
 * so this reads the client's private field, through any wrappers that keep their consumer in a field of their own.
 */
enum AutoCommit {
    ON,
    OFF,

    /** A mock, a wrapper that cannot be seen through, or a client whose fields have changed. */
    UNKNOWN;

    private static final String INTERNALS = "org.apache.kafka.clients.consumer.internals";

    static AutoCommit of(Consumer<?, ?> consumer) {
        Set<AutoCommit> found = EnumSet.noneOf(AutoCommit.class);
        try {
            search(consumer, Collections.newSetFromMap(new IdentityHashMap<>()), found);
        } catch (IllegalAccessException | RuntimeException | LinkageError unreadable) {
            return UNKNOWN;
        }
        // A wrapper may hold a second consumer for another purpose, and then we cannot tell which one polls.
        return found.size() == 1 ? found.iterator().next() : UNKNOWN;
    }

    private static void search(Object holder, Set<Object> visited, Set<AutoCommit> found)
            throws IllegalAccessException {
        if (!visited.add(holder)) {
            return;
        }
        if (Proxy.isProxyClass(holder.getClass())) {
            search(Proxy.getInvocationHandler(holder), visited, found);
            return;
        }
        for (Class<?> type = holder.getClass(); type != null; type = type.getSuperclass()) {
            for (Field field : type.getDeclaredFields()) {
                if (Modifier.isStatic(field.getModifiers()) || !field.trySetAccessible()) {
                    continue;
                }
                Object value = field.get(holder);
                if (isKafkaField(field, "autoCommitEnabled")) {
                    found.add(Boolean.TRUE.equals(value) ? ON : OFF);
                } else if (value instanceof Consumer<?, ?> || (value != null && isKafkaField(field, "coordinator"))) {
                    search(value, visited, found);
                }
            }
        }
    }

    private static boolean isKafkaField(Field field, String name) {
        return field.getName().equals(name)
                && field.getDeclaringClass().getPackageName().equals(INTERNALS);
    }
}
