package io.ringflow.tck;

import io.ringflow.stream.OrderedOptions;
import io.ringflow.stream.ResequenceOptions;
import io.ringflow.stream.RingProcessors;
import org.reactivestreams.Processor;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Every processor, set up to pass on unchanged the numbers from 0. */
enum Identity {
    MAP_ORDERED,
    FLAT_MAP_ORDERED,
    RESEQUENCE,
    WATERMARK_BUFFER,
    PUBLISH_ON,
    BURSTS_ON;

    Processor<Integer, Integer> create(int bufferSize) {
        OrderedOptions ordered = OrderedOptions.concurrency(2).withWindow(bufferSize);
        return switch (this) {
            case MAP_ORDERED -> RingProcessors.mapOrdered(item -> item, Tck.THREADS, ordered);
            case FLAT_MAP_ORDERED ->
                RingProcessors.flatMapOrdered(item -> Mono.just(item).subscribeOn(Schedulers.parallel()), ordered);
            case RESEQUENCE ->
                RingProcessors.resequence(
                        Integer::longValue, ResequenceOptions.startingAt(0).withWindow(bufferSize));
            case WATERMARK_BUFFER -> RingProcessors.watermarkBuffer(Tck.marks(bufferSize));
            case PUBLISH_ON -> RingProcessors.publishOn(Tck.THREADS, Tck.marks(bufferSize));
            case BURSTS_ON -> new Unwrapping<>(RingProcessors.<Integer>burstsOn(Tck.THREADS, Tck.marks(bufferSize), 1));
        };
    }
}
