package io.ringflow.reactor;

import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import reactor.core.publisher.Mono;

/** Inputs, and things to do with them. */
final class Items {
    private Items() {}

    /** A plain {@code Mono.just} is not subscribed to, so every other one is hidden. */
    static Mono<Integer> atOnce(int item) {
        return item % 2 == 0 ? Mono.just(item) : Mono.just(item).hide();
    }

    /** Returns the numbers from 0 to {@code end}, which is left out. */
    static List<Integer> upTo(int end) {
        return between(0, end);
    }

    static List<Integer> between(int from, int end) {
        return IntStream.range(from, end).boxed().toList();
    }

    /** Returns the item, unless the condition holds. */
    static <T> T failIf(boolean fails, T item) {
        if (fails) {
            throw new Failure(item);
        }
        return item;
    }

    static long stackDepth() {
        return StackWalker.getInstance().walk(Stream::count);
    }

    static String threadName() {
        return Thread.currentThread().getName();
    }

    /** Returns the item after a fraction of a millisecond. */
    static <T> T dawdle(T item) {
        LockSupport.parkNanos(200_000);
        return item;
    }

    /** What the tests' own code throws, so that it is never mistaken for a stage's error. */
    static final class Failure extends RuntimeException {
        private static final long serialVersionUID = 1;

        Failure(Object subject) {
            super(String.valueOf(subject));
        }
    }
}
