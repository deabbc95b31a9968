package io.ringflow.reactor;

import io.ringflow.ring.Watermarks;
import reactor.core.publisher.Flux;
import reactor.core.scheduler.Scheduler;

/** The three operators whose watermarks are their demand. */
enum Buffer {
    WATERMARK_BUFFER,
    PUBLISH_ON,
    BURSTS_ON;

    /** Emits single items, so that demand counts the same for all three. */
    Flux<Integer> apply(Flux<Integer> source, Scheduler scheduler, Watermarks marks) {
        return switch (this) {
            case WATERMARK_BUFFER -> source.transform(RingFlux.watermarkBuffer(marks));
            case PUBLISH_ON -> source.transform(RingFlux.publishOn(scheduler, marks));
            case BURSTS_ON ->
                source.transform(RingFlux.burstsOn(scheduler, marks, 1)).map(StageKind::unwrap);
        };
    }
}
