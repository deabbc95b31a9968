package io.ringflow.reactor;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** Virtual threads, for tests that are compiled for Java 17. */
final class VirtualThreads {
    static final boolean EXIST = Runtime.version().feature() >= 21;

    private VirtualThreads() {}

    /** Skips the test on a JDK that has none. */
    static ExecutorService newExecutor() {
        assumeTrue(EXIST, "Virtual threads need JDK 21");
        try {
            return (ExecutorService)
                    Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null);
        } catch (ReflectiveOperationException missing) {
            throw new LinkageError("No executor of virtual threads", missing);
        }
    }
}
