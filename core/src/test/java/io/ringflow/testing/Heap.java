package io.ringflow.testing;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;

/** Checks what an object keeps alive and what a piece of code allocates. */
public final class Heap {
    private static final int ROUNDS = 5_000;

    private final List<WeakReference<Object>> items = new ArrayList<>();

    /** Returns a new item that {@link #assertNothingRetainedBy} expects to be garbage. */
    public Object newItem() {
        Object item = new Object();
        items.add(new WeakReference<>(item));
        return item;
    }

    public void assertNothingRetainedBy(Object holder) {
        assertThat(items).isNotEmpty();
        for (int attempt = 0; attempt < 5 && retained() > 0; attempt++) {
            System.gc();
        }
        // The description keeps the holder itself alive until here.
        assertThat(retained()).as("items retained by %s", holder).isZero();
    }

    private long retained() {
        return items.stream().filter(item -> !item.refersTo(null)).count();
    }

    /** The smallest object has 8 bytes, so less than a byte a round is only the JVM linking or compiling. */
    public static void assertAllocatesNothing(Runnable round) {
        bytesAllocatedBy(round);
        assertThat(bytesAllocatedBy(round)).as("bytes in %d rounds", ROUNDS).isLessThan(ROUNDS);
    }

    /** Returns what the calling thread allocates in some thousands of rounds. */
    public static long bytesAllocatedBy(Runnable round) {
        ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        long before = threads.getCurrentThreadAllocatedBytes();
        assertThat(before).as("the JVM counts allocation").isNotNegative();
        for (int count = 0; count < ROUNDS; count++) {
            round.run();
        }
        return threads.getCurrentThreadAllocatedBytes() - before;
    }
}
