package io.ringflow.reactor;

import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Operators;

/**
 * A subscriber's pattern of requests: each size in turn, round and round, as soon as the last is used up.
 *
 * @param fromOnNext whether it requests inside {@code onNext}, or on the test's thread
 */
record Pace(List<Long> sizes, boolean fromOnNext) {
    static Arbitrary<Pace> any() {
        Arbitrary<List<Long>> sizes = Arbitraries.of(1L, 2L, 3L, 7L, 50L, Long.MAX_VALUE)
                .list()
                .ofMinSize(1)
                .ofMaxSize(4);
        return Combinators.combine(sizes, Arbitraries.of(true, false)).as(Pace::new);
    }

    long size(int turn) {
        return sizes.get(turn % sizes.size());
    }

    /** Returns once the Flux has ended. */
    <T> Probe<T> consume(Flux<T> flux) {
        Probe<T> probe = new Probe<>(0);
        Requester requester = new Requester(probe);
        if (fromOnNext) {
            flux.subscribe(probe.onEach(item -> requester.requestIfDue()));
            requester.requestIfDue();
        } else {
            flux.subscribe(probe);
            while (!probe.hasEnded()) {
                Await.until(() -> "more than " + probe.items, () -> probe.hasEnded() || requester.requestIfDue());
            }
        }
        probe.awaitEnd();
        return probe;
    }

    private final class Requester {
        private final Probe<?> probe;
        private int turn;
        private long total;

        Requester(Probe<?> probe) {
            this.probe = probe;
        }

        boolean requestIfDue() {
            if (probe.items.size() < total) {
                return false;
            }
            long size = size(turn++);
            total = Operators.addCap(total, size);
            probe.request(size);
            return true;
        }
    }
}
