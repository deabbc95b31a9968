package io.ringflow.internal.spi;

import java.util.Objects;
import java.util.stream.Stream;

/**
 * Everything that Ringflow finds out about another library's object from its class name or its {@code toString}. None of
 * that is the library's API, so a check that stops matching only answers false. {@code ForeignClassesTest} then fails.
 */
public final class ForeignClasses {
    /** Causes may form a loop, so only this many are read. */
    private static final int MAX_CAUSES = 10;

    private static final ClassValue<Boolean> IS_EVENT_LOOP = new ClassValue<>() {
        @Override
        protected Boolean computeValue(Class<?> type) {
            Class<?> parent = type.getSuperclass();
            // The suffix matches shaded copies of Netty too.
            return type.getName().endsWith(".util.concurrent.FastThreadLocalThread") || (parent != null && get(parent));
        }
    };

    private ForeignClasses() {}

    /** A Netty event loop polls for I/O only when it runs out of tasks, and takes up timers only after a poll. */
    public static boolean isEventLoop(Thread thread) {
        return IS_EVENT_LOOP.get(thread.getClass());
    }

    /** A wrapper may hide that a pool of the JDK has shut down, but that pool says so in its rejection's message. */
    public static boolean namesShutDownPool(Throwable rejection) {
        return Stream.iterate(rejection, Objects::nonNull, Throwable::getCause)
                .limit(MAX_CAUSES)
                .map(Throwable::toString)
                .anyMatch(text -> text.contains("[Shutting down,") || text.contains("[Terminated,"));
    }

    /** Returns whether a Reactor scheduler stands for a default one, such as {@code Schedulers.parallel()}. */
    public static boolean isCachedScheduler(Object scheduler) {
        return scheduler.getClass().getName().equals("reactor.core.scheduler.Schedulers$CachedScheduler");
    }

    public static boolean isParallelScheduler(Object scheduler) {
        return scheduler.getClass().getName().equals("reactor.core.scheduler.ParallelScheduler");
    }

    public static boolean isBoundedElastic(Object scheduler) {
        return String.valueOf(scheduler).contains("boundedElastic(");
    }

    public static boolean wrapsExecutorService(Object scheduler) {
        return String.valueOf(scheduler).startsWith("fromExecutorService(");
    }

    /** Returns whether a scheduler from {@code Schedulers.fromExecutor} has a pool of the JDK that has terminated. */
    public static boolean wrapsTerminatedPool(Object scheduler) {
        String name = String.valueOf(scheduler);
        return name.startsWith("fromExecutor(") && name.contains("[Terminated,");
    }

    /**
     * Returns the class of {@code Mono.just}, or one that has no instances. It goes by name, since a sample would pass
     * through the user's assembly hooks.
     */
    public static Class<?> monoJust(Class<?> mono) {
        try {
            return Class.forName("reactor.core.publisher.MonoJust", false, mono.getClassLoader());
        } catch (ClassNotFoundException renamed) {
            return Void.class;
        }
    }
}
