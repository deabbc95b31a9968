package io.ringflow.examples.webflux;

import static org.springframework.http.MediaType.APPLICATION_NDJSON_VALUE;

import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RestController;
import reactor.core.publisher.Flux;

/** Answers each line of an upload with its order, while the rest is still arriving. */
@RestController
class ParseController {
    private final OrderReader reader;

    ParseController(OrderReader reader) {
        this.reader = reader;
    }

    @PostMapping(path = "/orders/parse", produces = APPLICATION_NDJSON_VALUE)
    Flux<Object> parse(@RequestBody Flux<DataBuffer> body) {
        return reader.read(body).as(BadLineException::reportedAfter);
    }
}
