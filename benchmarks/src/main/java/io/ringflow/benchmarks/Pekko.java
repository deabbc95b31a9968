package io.ringflow.benchmarks;

import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.UnaryOperator;
import org.apache.pekko.NotUsed;
import org.apache.pekko.actor.ActorSystem;
import org.apache.pekko.stream.javadsl.Source;
import org.jspecify.annotations.Nullable;

/** Runs Pekko's streams, on an actor system that starts with the first. */
final class Pekko {
    /** {@code mapAsyncPartitioned} can hang on futures that are complete already. */
    private static final int DEADLINE_SECONDS = 10;

    private @Nullable ActorSystem system;

    /** Runs a stream that must give 0, 1, 2 and so on. */
    long inOrder(Integer[] items, UnaryOperator<Source<Integer, NotUsed>> operator) {
        int count = operator.apply(Source.from(Arrays.asList(items)))
                .runFold(0, (next, item) -> item.equals(next) ? next + 1 : -1, system())
                .toCompletableFuture()
                .orTimeout(DEADLINE_SECONDS, TimeUnit.SECONDS)
                .join();
        return Items.checkCount(count, items.length);
    }

    CompletableFuture<Integer> onDispatcher(Integer item, UnaryOperator<Integer> work) {
        return CompletableFuture.supplyAsync(() -> work.apply(item), system().dispatcher());
    }

    void stop() {
        if (system != null) {
            system.terminate();
        }
    }

    private ActorSystem system() {
        if (system == null) {
            system = ActorSystem.create();
        }
        return system;
    }
}
