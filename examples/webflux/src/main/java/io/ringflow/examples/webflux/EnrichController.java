package io.ringflow.examples.webflux;

import static org.springframework.http.MediaType.APPLICATION_NDJSON_VALUE;

import io.micrometer.core.instrument.MeterRegistry;
import io.ringflow.reactor.RingFlux;
import io.ringflow.reactor.RingMetrics;
import io.ringflow.reactor.StageMonitor;
import io.ringflow.stream.OrderedOptions;
import java.time.Duration;
import org.springframework.core.env.Environment;
import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.reactive.function.client.WebClient;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Looks up each order's customer over HTTP, 16 at a time, and answers in order. */
@RestController
class EnrichController {
    private static final OrderedOptions CALLS = OrderedOptions.concurrency(16).withMaxWindow(256);

    record Enriched(Order order, String email) {}

    private final StageMonitor monitor = StageMonitor.create();
    private final WebClient client = WebClient.create();
    private final OrderReader reader;
    private final Environment environment;

    EnrichController(OrderReader reader, Environment environment, MeterRegistry registry) {
        this.reader = reader;
        this.environment = environment;
        RingMetrics.of(monitor, "enrich").bindTo(registry);
    }

    @PostMapping(path = "/orders/enrich", produces = APPLICATION_NDJSON_VALUE)
    Flux<Object> enrich(@RequestBody Flux<DataBuffer> body) {
        return reader.read(body)
                .transform(RingFlux.monitored(monitor, RingFlux.flatMapOrdered(this::lookUp, CALLS)))
                .as(BadLineException::reportedAfter);
    }

    private Mono<Enriched> lookUp(Order order) {
        // The port is known only once the server has started, which is after this bean is made.
        String port = environment.getRequiredProperty("local.server.port");
        return client.get()
                .uri("http://127.0.0.1:{port}/stub/emails/{customer}", port, order.customer())
                .retrieve()
                .bodyToMono(String.class)
                .timeout(Duration.ofSeconds(10))
                .map(email -> new Enriched(order, email))
                // Lets the call finish if the client leaves: WebClient can leak a response that races with a cancel.
                .cache();
    }
}
