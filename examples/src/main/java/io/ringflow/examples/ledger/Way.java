package io.ringflow.examples.ledger;

import io.ringflow.reactor.RingFlux;
import io.ringflow.reactor.StageMonitor;
import io.ringflow.stream.OrderedOptions;
import java.util.function.Function;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** The operators that are compared, and what each one promises. */
enum Way {
    FLAT_MAP_ORDERED_BY_KEY("flatMapOrderedByKey"),
    FLAT_MAP_BY_KEY("flatMapByKey"),
    FLAT_MAP("flatMap"),
    CONCAT_MAP("concatMap");

    private final String label;

    Way(String label) {
        this.label = label;
    }

    Function<Flux<Transfer>, Flux<Receipt>> operator(
            Function<Transfer, Mono<Receipt>> call, int concurrency, StageMonitor monitor) {
        OrderedOptions options = OrderedOptions.concurrency(concurrency);
        return switch (this) {
            case FLAT_MAP_ORDERED_BY_KEY ->
                RingFlux.monitored(monitor, RingFlux.flatMapOrderedByKey(Transfer::account, call, options));
            case FLAT_MAP_BY_KEY ->
                RingFlux.monitored(monitor, RingFlux.flatMapByKey(Transfer::account, call, options));
            case FLAT_MAP -> transfers -> transfers.flatMap(call, concurrency);
            case CONCAT_MAP -> transfers -> transfers.concatMap(call);
        };
    }

    String label() {
        return label;
    }

    boolean isKeyed() {
        return this == FLAT_MAP_ORDERED_BY_KEY || this == FLAT_MAP_BY_KEY;
    }

    boolean ordersEachAccount() {
        return this != FLAT_MAP;
    }

    boolean ordersReceipts() {
        return this == FLAT_MAP_ORDERED_BY_KEY || this == CONCAT_MAP;
    }
}
