package io.ringflow.reactor;

import static io.ringflow.reactor.StageKind.Trait.HANDS_OFF;
import static io.ringflow.reactor.StageKind.Trait.OPERATOR;
import static io.ringflow.reactor.StageKind.Trait.PROCESSOR;
import static io.ringflow.reactor.StageKind.Trait.SCHEDULED;
import static io.ringflow.reactor.StageKind.Trait.SHARED;
import static io.ringflow.reactor.StageKind.Trait.SINK;
import static io.ringflow.stream.OfferResult.CLOSED;
import static io.ringflow.stream.OfferResult.FULL;
import static io.ringflow.stream.OfferResult.OK;
import static io.ringflow.stream.OrderedOptions.concurrency;
import static io.ringflow.stream.ResequenceOptions.startingAtFirstSeen;

import io.ringflow.ring.Watermarks;
import io.ringflow.stream.Bursts;
import io.ringflow.stream.OfferResult;
import io.ringflow.stream.OrderedOptions;
import io.ringflow.stream.ResequenceOptions;
import io.ringflow.stream.RingProcessor;
import io.ringflow.stream.RingProcessors;
import io.ringflow.stream.RingSink;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.function.Function;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscriber;
import org.reactivestreams.Subscription;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Operators;
import reactor.core.scheduler.Scheduler;
import reactor.util.context.Context;

/** Every stage, set up to pass consecutive numbers on unchanged and to hold at most {@link #BOUND} of them. */
enum StageKind {
    MAP_ORDERED(OPERATOR, SCHEDULED),
    MAP_ORDERED_BY_ONE_WORKER(OPERATOR, SCHEDULED),
    FLAT_MAP_ORDERED(OPERATOR),
    FLAT_MAP_MANY_ORDERED(OPERATOR),
    FLAT_MAP_ORDERED_BY_KEY(OPERATOR),
    FLAT_MAP_BY_KEY(OPERATOR),
    MAP_ORDERED_BY_KEY(OPERATOR, SCHEDULED),
    MAP_BY_KEY(OPERATOR, SCHEDULED),
    RESEQUENCE(OPERATOR),
    RESEQUENCE_WITH_TIMEOUT(OPERATOR),
    WATERMARK_BUFFER(OPERATOR),
    PUBLISH_ON(OPERATOR, SCHEDULED, HANDS_OFF),
    BURSTS_ON(OPERATOR, SCHEDULED, HANDS_OFF),
    LINGERING_BURSTS_ON(OPERATOR, SCHEDULED, HANDS_OFF),
    MAP_ORDERED_PROCESSOR(PROCESSOR, SCHEDULED),
    FLAT_MAP_ORDERED_PROCESSOR(PROCESSOR),
    FLAT_MAP_MANY_ORDERED_PROCESSOR(PROCESSOR),
    FLAT_MAP_ORDERED_BY_KEY_PROCESSOR(PROCESSOR),
    FLAT_MAP_BY_KEY_PROCESSOR(PROCESSOR),
    MAP_ORDERED_BY_KEY_PROCESSOR(PROCESSOR, SCHEDULED),
    MAP_BY_KEY_PROCESSOR(PROCESSOR, SCHEDULED),
    RESEQUENCE_PROCESSOR(PROCESSOR),
    WATERMARK_BUFFER_PROCESSOR(PROCESSOR),
    PUBLISH_ON_PROCESSOR(PROCESSOR, SCHEDULED, HANDS_OFF),
    BURSTS_ON_PROCESSOR(PROCESSOR, SCHEDULED, HANDS_OFF),
    UNICAST_SINK(SINK),
    UNICAST_SINK_ON_SCHEDULER(SINK, SCHEDULED, HANDS_OFF),
    SHARED_SINK(SINK, SHARED),
    SHARED_SINK_ON_SCHEDULER(SINK, SHARED, SCHEDULED, HANDS_OFF);

    static final int BOUND = 8;

    private static final Watermarks MARKS = Watermarks.of(2, BOUND);
    private static final OrderedOptions ORDERED = concurrency(2).withWindow(BOUND);
    private static final ResequenceOptions NUMBERED = startingAtFirstSeen().withWindow(BOUND / 2);

    enum Trait {
        OPERATOR,
        PROCESSOR,
        SINK,
        SHARED,
        /** Nothing comes out without a task. */
        SCHEDULED,
        /** Items go out only on the scheduler. */
        HANDS_OFF
    }

    @SuppressWarnings("ImmutableEnumChecker") // Set.of is immutable.
    private final Set<Trait> traits;

    StageKind(Trait... traits) {
        this.traits = Set.of(traits);
    }

    boolean is(Trait trait) {
        return traits.contains(trait);
    }

    /** Puts this stage behind the source. Whatever its kind, it discards to the hook in the subscriber's Context. */
    Flux<Integer> apply(Flux<Integer> source, Scheduler scheduler) {
        return bare(source, scheduler).map(StageKind::unwrap);
    }

    /** As {@link #apply}, but with no operator behind the stage, so that bursts stay lists. */
    Flux<?> bare(Flux<Integer> source, Scheduler scheduler) {
        Flux<?> output;
        if (is(OPERATOR)) {
            output = source.transform(operator(scheduler));
        } else if (is(PROCESSOR)) {
            output = Flux.deferContextual(context -> throughProcessor(source, scheduler, Context.of(context)));
        } else {
            output = Flux.defer(() -> throughSink(source, scheduler));
        }
        return output;
    }

    /** Returns an item, given the item or a burst of just that. */
    static Integer unwrap(Object output) {
        return (Integer) (output instanceof List<?> burst && burst.size() == 1 ? burst.get(0) : output);
    }

    @SuppressWarnings("unchecked") // A Flux only produces, so any Flux is a Flux of objects.
    Function<Flux<Integer>, Flux<Object>> operator(Scheduler scheduler) {
        Function<Flux<Integer>, ? extends Flux<?>> operator = switch (this) {
            case MAP_ORDERED -> RingFlux.<Integer, Integer>mapOrdered(item -> item, scheduler, ORDERED);
            case MAP_ORDERED_BY_ONE_WORKER ->
                RingFlux.<Integer, Integer>mapOrdered(
                        item -> item, scheduler, concurrency(1).withWindow(BOUND));
            case FLAT_MAP_ORDERED -> RingFlux.<Integer, Integer>flatMapOrdered(Items::atOnce, ORDERED);
            case FLAT_MAP_MANY_ORDERED -> RingFlux.<Integer, Integer>flatMapManyOrdered(Mono::just, ORDERED);
            case FLAT_MAP_ORDERED_BY_KEY ->
                RingFlux.<Integer, Integer>flatMapOrderedByKey(item -> item % 2, Items::atOnce, ORDERED);
            case FLAT_MAP_BY_KEY -> RingFlux.<Integer, Integer>flatMapByKey(item -> 0, Items::atOnce, ORDERED);
            case MAP_ORDERED_BY_KEY ->
                RingFlux.<Integer, Integer>mapOrderedByKey(item -> item % 2, item -> item, scheduler, ORDERED);
            case MAP_BY_KEY -> RingFlux.<Integer, Integer>mapByKey(item -> 0, item -> item, scheduler, ORDERED);
            case RESEQUENCE -> RingFlux.resequence(Integer::longValue, NUMBERED);
            case RESEQUENCE_WITH_TIMEOUT ->
                RingFlux.resequence(Integer::longValue, NUMBERED.withGapTimeout(Duration.ofSeconds(1)), scheduler);
            case WATERMARK_BUFFER -> RingFlux.<Integer>watermarkBuffer(MARKS);
            case PUBLISH_ON -> RingFlux.<Integer>publishOn(scheduler, MARKS);
            case LINGERING_BURSTS_ON ->
                RingFlux.<Integer>burstsOn(
                        scheduler,
                        MARKS,
                        Bursts.upTo(1).withLinger(Duration.ofHours(1)).withMaxWeight(1, item -> 1));
            case BURSTS_ON -> RingFlux.<Integer>burstsOn(scheduler, MARKS, 1);
            default -> throw new IllegalStateException(this + " is no operator");
        };
        return (Function<Flux<Integer>, Flux<Object>>) (Function<?, ?>) operator;
    }

    RingProcessor<Integer, ?> processor(Executor executor) {
        return switch (this) {
            case MAP_ORDERED_PROCESSOR -> RingProcessors.<Integer, Integer>mapOrdered(item -> item, executor, ORDERED);
            case FLAT_MAP_ORDERED_PROCESSOR -> RingProcessors.<Integer, Integer>flatMapOrdered(Mono::just, ORDERED);
            case FLAT_MAP_MANY_ORDERED_PROCESSOR ->
                RingProcessors.<Integer, Integer>flatMapManyOrdered(Mono::just, ORDERED);
            case FLAT_MAP_ORDERED_BY_KEY_PROCESSOR ->
                RingProcessors.<Integer, Integer>flatMapOrderedByKey(item -> item % 2, Mono::just, ORDERED);
            case FLAT_MAP_BY_KEY_PROCESSOR ->
                RingProcessors.<Integer, Integer>flatMapByKey(item -> 0, Mono::just, ORDERED);
            case MAP_ORDERED_BY_KEY_PROCESSOR ->
                RingProcessors.<Integer, Integer>mapOrderedByKey(item -> item % 2, item -> item, executor, ORDERED);
            case MAP_BY_KEY_PROCESSOR ->
                RingProcessors.<Integer, Integer>mapByKey(item -> 0, item -> item, executor, ORDERED);
            case RESEQUENCE_PROCESSOR -> RingProcessors.resequence(Integer::longValue, NUMBERED);
            case WATERMARK_BUFFER_PROCESSOR -> RingProcessors.<Integer>watermarkBuffer(MARKS);
            case PUBLISH_ON_PROCESSOR -> RingProcessors.<Integer>publishOn(executor, MARKS);
            case BURSTS_ON_PROCESSOR -> RingProcessors.<Integer>burstsOn(executor, MARKS, 1);
            default -> throw new IllegalStateException(this + " is no processor");
        };
    }

    RingSink<Integer> sink() {
        RingSink.Builder builder = RingSink.builder(BOUND);
        return (is(SHARED) ? builder.shared() : builder).build();
    }

    Flux<Integer> from(RingSink<Integer> sink, Scheduler scheduler) {
        return is(SCHEDULED) ? RingFlux.from(sink, scheduler) : RingFlux.from(sink);
    }

    private Publisher<Object> throughProcessor(Flux<Integer> source, Scheduler scheduler, Context context) {
        RingProcessor<Integer, ?> processor =
                processor(scheduler::schedule).onDiscard(item -> Operators.onDiscard(item, context));
        return subscriber -> {
            processor.subscribe(subscriber);
            source.subscribe(new Unguarded(processor));
        };
    }

    private Flux<Integer> throughSink(Flux<Integer> source, Scheduler scheduler) {
        RingSink<Integer> sink = sink();
        source.concatMapDelayError(item -> store(sink, item), 0)
                .takeUntil(result -> result == CLOSED)
                .subscribe(result -> {}, sink::error, sink::complete);
        return from(sink, scheduler);
    }

    /** Pauses for high water without blocking. Being writable is only a hint, so a refused item is offered again. */
    private static Mono<OfferResult> store(RingSink<Integer> sink, Integer item) {
        Mono<Void> writable = Mono.fromFuture(() -> sink.whenWritable().toCompletableFuture());
        return Mono.fromSupplier(() -> sink.offer(item))
                .flatMap(result -> result == OK ? Mono.just(result) : writable.thenReturn(result))
                .repeat()
                .filter(result -> result != FULL)
                .next();
    }

    /** Keeps Reactor from putting its own serialisation of signals and requests in front of a processor. */
    private record Unguarded(Subscriber<Integer> processor) implements CoreSubscriber<Integer> {
        @Override
        public void onSubscribe(Subscription subscription) {
            processor.onSubscribe(subscription);
        }

        @Override
        public void onNext(Integer item) {
            processor.onNext(item);
        }

        @Override
        public void onError(Throwable error) {
            processor.onError(error);
        }

        @Override
        public void onComplete() {
            processor.onComplete();
        }
    }
}
