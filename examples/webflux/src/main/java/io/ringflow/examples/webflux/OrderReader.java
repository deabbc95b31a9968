package io.ringflow.examples.webflux;

import io.micrometer.core.instrument.MeterRegistry;
import io.ringflow.reactor.RingFlux;
import io.ringflow.reactor.RingMetrics;
import io.ringflow.reactor.StageMonitor;
import io.ringflow.ring.Watermarks;
import java.util.concurrent.atomic.AtomicLong;
import org.springframework.core.ResolvableType;
import org.springframework.core.codec.StringDecoder;
import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.core.io.buffer.DataBufferLimitException;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.json.JsonMapper;

/** Parses an NDJSON body on every core. The orders keep their order, and a bad line's error follows those before it. */
@Component
class OrderReader {
    private static final Watermarks BYTES = Watermarks.of(64 << 10, 256 << 10);

    private record Line(long number, String text) {}

    private final StringDecoder decoder = StringDecoder.allMimeTypes();
    private final StageMonitor buffering = StageMonitor.create();
    private final StageMonitor parsing = StageMonitor.create();
    private final JsonMapper json;

    OrderReader(JsonMapper json, MeterRegistry registry) {
        this.json = json;
        RingMetrics.of(buffering, "upload").bindTo(registry);
        RingMetrics.of(parsing, "parse").bindTo(registry);
    }

    Flux<Order> read(Flux<DataBuffer> body) {
        return lines(body)
                .filter(line -> !line.text().isBlank())
                .transform(RingFlux.monitored(parsing, RingFlux.mapOrdered(this::parse)));
    }

    /** The decoder's discard hook reaches upstream, and releases the buffers that the stage holds at a disconnect. */
    private Flux<Line> lines(Flux<DataBuffer> body) {
        // The decoder leaks its partial line if a cancel meets it on another thread, so all its signals share one.
        Scheduler thread = Schedulers.single(Schedulers.parallel());
        Flux<DataBuffer> buffered =
                body.transform(RingFlux.monitored(buffering, RingFlux.publishOn(thread, BYTES, OrderReader::weigh)));
        AtomicLong count = new AtomicLong();
        return decoder.decode(buffered, ResolvableType.forClass(String.class), null, null)
                .subscribeOn(thread)
                .cancelOn(thread)
                .map(text -> new Line(count.incrementAndGet(), text))
                .onErrorMap(
                        DataBufferLimitException.class,
                        tooLong -> new BadLineException(
                                count.get() + 1, "longer than " + decoder.getMaxInMemorySize() + " bytes"));
    }

    /** Without the floor, a run of tiny buffers would earn a request for thousands of large ones. */
    private static int weigh(DataBuffer buffer) {
        return Math.max(4 << 10, buffer.readableByteCount());
    }

    private Order parse(Line line) {
        try {
            Order order = json.readValue(line.text(), Order.class);
            if (order == null) {
                throw new BadLineException(line.number(), "expected an order, but got null");
            }
            return order;
        } catch (JacksonException malformed) {
            throw new BadLineException(line.number(), malformed.getOriginalMessage());
        }
    }
}
