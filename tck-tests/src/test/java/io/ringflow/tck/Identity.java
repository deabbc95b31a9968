package io.ringflow.tck;

import io.ringflow.stream.OrderedOptions;
import io.ringflow.stream.ResequenceOptions;
import io.ringflow.stream.RingProcessors;
import org.reactivestreams.Processor;

/** Every processor, set up to pass on unchanged the numbers from 0. */
enum Identity {
    MAP_ORDERED,
    EAGER_MAP_ORDERED,
    FLAT_MAP_ORDERED,
    EAGER_FLAT_MAP_ORDERED,
    FLAT_MAP_ORDERED_BY_KEY,
    EAGER_FLAT_MAP_ORDERED_BY_KEY,
    FLAT_MAP_BY_KEY,
    EAGER_FLAT_MAP_BY_KEY,
    MAP_ORDERED_BY_KEY,
    EAGER_MAP_ORDERED_BY_KEY,
    MAP_BY_KEY,
    EAGER_MAP_BY_KEY,
    FLAT_MAP_MANY_ORDERED,
    EAGER_FLAT_MAP_MANY_ORDERED,
    RESEQUENCE,
    WATERMARK_BUFFER,
    PUBLISH_ON,
    BURSTS_ON,
    WEIGHED_WATERMARK_BUFFER,
    WEIGHED_PUBLISH_ON,
    LINGERING_BURSTS_ON;

    Processor<Integer, Integer> create(int bufferSize) {
        OrderedOptions options = name().startsWith("EAGER_") ? Tck.eager(bufferSize) : Tck.paced(bufferSize);
        return switch (this) {
            case MAP_ORDERED, EAGER_MAP_ORDERED -> RingProcessors.mapOrdered(item -> item, Tck.THREADS, options);
            case FLAT_MAP_ORDERED, EAGER_FLAT_MAP_ORDERED -> RingProcessors.flatMapOrdered(Tck::later, options);
            case FLAT_MAP_ORDERED_BY_KEY, EAGER_FLAT_MAP_ORDERED_BY_KEY ->
                RingProcessors.flatMapOrderedByKey(Tck::fewKeys, Tck::later, options);
            case FLAT_MAP_BY_KEY, EAGER_FLAT_MAP_BY_KEY ->
                RingProcessors.flatMapByKey(Tck::oneKey, Tck::later, options);
            case MAP_ORDERED_BY_KEY, EAGER_MAP_ORDERED_BY_KEY ->
                RingProcessors.mapOrderedByKey(Tck::fewKeys, item -> item, Tck.THREADS, options);
            case MAP_BY_KEY, EAGER_MAP_BY_KEY ->
                RingProcessors.mapByKey(Tck::oneKey, item -> item, Tck.THREADS, options);
            case FLAT_MAP_MANY_ORDERED, EAGER_FLAT_MAP_MANY_ORDERED ->
                RingProcessors.flatMapManyOrdered(Tck::streamOf, options);
            case RESEQUENCE ->
                RingProcessors.resequence(
                        Integer::longValue, ResequenceOptions.startingAt(0).withWindow(bufferSize));
            case WATERMARK_BUFFER -> RingProcessors.watermarkBuffer(Tck.marks(bufferSize));
            case PUBLISH_ON -> RingProcessors.publishOn(Tck.THREADS, Tck.marks(bufferSize));
            case BURSTS_ON -> new Unwrapping<>(RingProcessors.<Integer>burstsOn(Tck.THREADS, Tck.marks(bufferSize), 1));
            case WEIGHED_WATERMARK_BUFFER -> RingProcessors.watermarkBuffer(Tck.marks(bufferSize), Tck::weight);
            case WEIGHED_PUBLISH_ON -> RingProcessors.publishOn(Tck.THREADS, Tck.marks(bufferSize), Tck::weight);
            case LINGERING_BURSTS_ON ->
                new Unwrapping<>(
                        RingProcessors.<Integer>burstsOn(Tck.THREADS, Tck.marks(bufferSize), Tck.lingeringAlone()));
        };
    }
}
