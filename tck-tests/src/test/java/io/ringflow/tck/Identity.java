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
    EAGER_MAP_ORDERED,
    FLAT_MAP_ORDERED,
    EAGER_FLAT_MAP_ORDERED,
    RESEQUENCE,
    WATERMARK_BUFFER,
    PUBLISH_ON,
    BURSTS_ON;

    Processor<Integer, Integer> create(int bufferSize) {
        return switch (this) {
            case MAP_ORDERED -> mapOrdered(Tck.paced(bufferSize));
            case EAGER_MAP_ORDERED -> mapOrdered(Tck.eager(bufferSize));
            case FLAT_MAP_ORDERED -> flatMapOrdered(Tck.paced(bufferSize));
            case EAGER_FLAT_MAP_ORDERED -> flatMapOrdered(Tck.eager(bufferSize));
            case RESEQUENCE ->
                RingProcessors.resequence(
                        Integer::longValue, ResequenceOptions.startingAt(0).withWindow(bufferSize));
            case WATERMARK_BUFFER -> RingProcessors.watermarkBuffer(Tck.marks(bufferSize));
            case PUBLISH_ON -> RingProcessors.publishOn(Tck.THREADS, Tck.marks(bufferSize));
            case BURSTS_ON -> new Unwrapping<>(RingProcessors.<Integer>burstsOn(Tck.THREADS, Tck.marks(bufferSize), 1));
        };
    }

    private static Processor<Integer, Integer> mapOrdered(OrderedOptions options) {
        return RingProcessors.mapOrdered(item -> item, Tck.THREADS, options);
    }

    private static Processor<Integer, Integer> flatMapOrdered(OrderedOptions options) {
        return RingProcessors.flatMapOrdered(item -> Mono.just(item).subscribeOn(Schedulers.parallel()), options);
    }
}
