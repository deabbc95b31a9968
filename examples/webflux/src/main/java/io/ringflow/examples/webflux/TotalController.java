package io.ringflow.examples.webflux;

import static org.springframework.http.MediaType.APPLICATION_NDJSON_VALUE;

import io.micrometer.core.instrument.MeterRegistry;
import io.ringflow.reactor.RingFlux;
import io.ringflow.reactor.RingMetrics;
import io.ringflow.reactor.StageMonitor;
import io.ringflow.stream.OrderedOptions;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RestController;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Keeps an upload's running total for each customer. A customer's orders run in turn, beside the others'. */
@RestController
class TotalController {
    private static final OrderedOptions CALLS = OrderedOptions.concurrency(16);

    record Total(long id, String customer, long cents) {}

    private final StageMonitor monitor = StageMonitor.create();
    private final OrderReader reader;

    TotalController(OrderReader reader, MeterRegistry registry) {
        this.reader = reader;
        RingMetrics.of(monitor, "total").bindTo(registry);
    }

    @PostMapping(path = "/orders/total", produces = APPLICATION_NDJSON_VALUE)
    Flux<Object> total(@RequestBody Flux<DataBuffer> body) {
        // Keys are ordered within one subscription, so totals that uploads shared would need a lock of their own.
        Map<String, Long> totals = new ConcurrentHashMap<>();
        return reader.read(body)
                .transform(RingFlux.monitored(
                        monitor, RingFlux.flatMapOrderedByKey(Order::customer, order -> add(order, totals), CALLS)))
                .as(BadLineException::reportedAfter);
    }

    /** Reads, waits and writes, as with a remote store. Two of these at once for one customer would lose an order. */
    private static Mono<Total> add(Order order, Map<String, Long> totals) {
        return Mono.fromSupplier(() -> totals.getOrDefault(order.customer(), 0L) + order.cents())
                .delayElement(Duration.ofMillis(1 + Math.floorMod(order.id(), 3)))
                .doOnNext(cents -> totals.put(order.customer(), cents))
                .map(cents -> new Total(order.id(), order.customer(), cents));
    }
}
