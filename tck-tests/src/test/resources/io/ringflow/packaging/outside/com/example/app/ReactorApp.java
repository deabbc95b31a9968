package com.example.app;

import io.ringflow.reactor.RingFlux;
import io.ringflow.ring.Watermarks;
import io.ringflow.stream.ResequenceOptions;
import io.ringflow.stream.RingSink;
import java.util.List;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Uses core, and then every operator. */
public final class ReactorApp {
    private ReactorApp() {}

    public static void main(String[] arguments) {
        CoreApp.main(arguments);

        RingSink<Long> sink = RingSink.builder(4).build();
        sink.offerBurst(new Long[] {2L, 1L, 4L, 3L}, 0, 4);
        sink.complete();
        Watermarks marks = Watermarks.of(1, 4);
        List<Long> squares = RingFlux.from(sink)
                .transform(RingFlux.resequence(Long::longValue, ResequenceOptions.startingAt(1)))
                .transform(RingFlux.mapOrdered(number -> number * number))
                .transform(RingFlux.flatMapOrdered(Mono::just, 2))
                .transform(RingFlux.watermarkBuffer(marks))
                .transform(RingFlux.publishOn(Schedulers.single(), marks))
                .transform(RingFlux.burstsOn(Schedulers.parallel(), marks, 2))
                .concatMapIterable(burst -> burst)
                .collectList()
                .block();
        System.out.println("flux " + squares);
    }
}
