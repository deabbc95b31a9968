package io.ringflow.examples.webflux;

import static org.springframework.http.MediaType.APPLICATION_NDJSON_VALUE;

import io.micrometer.core.instrument.MeterRegistry;
import io.ringflow.reactor.RingFlux;
import io.ringflow.reactor.RingMetrics;
import io.ringflow.reactor.StageMonitor;
import io.ringflow.ring.Watermarks;
import io.ringflow.stream.Bursts;
import java.time.Duration;
import java.util.List;
import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RestController;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Inserts orders with one statement for each batch, and answers for each batch. */
@RestController
class StoreController {
    static final int BATCH_SIZE = 100;

    private static final Bursts<Order> BATCHES = Bursts.<Order>upTo(BATCH_SIZE).withLinger(Duration.ofMillis(50));
    private static final Watermarks MARKS = Watermarks.of(200, 400);

    record Batch(long rows) {}

    private final StageMonitor monitor = StageMonitor.create();
    private final OrderReader reader;
    private final DatabaseClient database;

    StoreController(OrderReader reader, DatabaseClient database, MeterRegistry registry) {
        this.reader = reader;
        this.database = database;
        RingMetrics.of(monitor, "store").bindTo(registry);
    }

    @PostMapping(path = "/orders/store", produces = APPLICATION_NDJSON_VALUE)
    Flux<Object> store(@RequestBody Flux<DataBuffer> body) {
        return reader.read(body)
                .transform(RingFlux.monitored(monitor, RingFlux.burstsOn(Schedulers.parallel(), MARKS, BATCHES)))
                // Unlike concatMap, this lets the last insert finish when a bad line follows it.
                .transform(RingFlux.flatMapOrdered(this::insert, 1))
                .as(BadLineException::reportedAfter);
    }

    @GetMapping("/orders/count")
    Mono<Long> count() {
        return database.sql("SELECT COUNT(*) FROM orders")
                .mapValue(Long.class)
                .one()
                .subscribeOn(Schedulers.boundedElastic());
    }

    private Mono<Batch> insert(List<Order> orders) {
        List<Object[]> rows = orders.stream()
                .map(order -> new Object[] {order.id(), order.customer(), order.cents()})
                .toList();
        return database.sql("INSERT INTO orders (id, customer, cents) VALUES :rows")
                .bind("rows", rows)
                .fetch()
                .rowsUpdated()
                .map(Batch::new)
                // H2's driver does its work on the thread that subscribes, which must not be an event loop.
                .subscribeOn(Schedulers.boundedElastic());
    }
}
