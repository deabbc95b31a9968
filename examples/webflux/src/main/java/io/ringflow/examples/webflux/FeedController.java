package io.ringflow.examples.webflux;

import static org.springframework.http.MediaType.APPLICATION_NDJSON_VALUE;
import static org.springframework.http.MediaType.TEXT_EVENT_STREAM_VALUE;

import io.micrometer.core.instrument.MeterRegistry;
import io.ringflow.reactor.RingFlux;
import io.ringflow.reactor.RingMetrics;
import io.ringflow.stream.LagPolicy;
import io.ringflow.stream.RingSink;
import java.time.Duration;
import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.http.codec.ServerSentEvent;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RestController;
import reactor.core.publisher.Flux;
import reactor.core.scheduler.Schedulers;

/** Broadcasts orders as Server-Sent Events. A client that falls 1,024 behind loses its oldest, and delays nobody. */
@RestController
class FeedController {
    static final int CAPACITY = 1024;

    record Published(long orders) {}

    private final RingSink<Order> sink =
            RingSink.builder(CAPACITY).broadcast(LagPolicy.SKIP).build();
    private final OrderReader reader;

    FeedController(OrderReader reader, MeterRegistry registry) {
        this.reader = reader;
        RingMetrics.of(sink, "feed").bindTo(registry);
    }

    @PostMapping(path = "/orders/publish", produces = APPLICATION_NDJSON_VALUE)
    Flux<Object> publish(@RequestBody Flux<DataBuffer> body) {
        // Under SKIP an open sink accepts every offer.
        return reader.read(body)
                .doOnNext(sink::offer)
                .count()
                .map(Published::new)
                .flux()
                .as(BadLineException::reportedAfter);
    }

    @GetMapping(path = "/orders/feed", produces = TEXT_EVENT_STREAM_VALUE)
    Flux<ServerSentEvent<Order>> feed() {
        // Without a scheduler, the publisher's thread would encode each event for every client.
        return RingFlux.from(sink, Schedulers.parallel())
                .map(order -> ServerSentEvent.builder(order).build())
                .mergeWith(heartbeats());
    }

    /** The first sends the headers, once the client is subscribed. The others find clients that have vanished. */
    private static Flux<ServerSentEvent<Order>> heartbeats() {
        return Flux.interval(Duration.ZERO, Duration.ofSeconds(15))
                .onBackpressureLatest()
                .map(tick -> ServerSentEvent.<Order>builder().comment("alive").build());
    }
}
