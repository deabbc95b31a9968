package io.ringflow.leak;

import io.ringflow.reactor.RingFlux;
import io.ringflow.ring.Watermarks;
import io.ringflow.stream.GapPolicy;
import io.ringflow.stream.OrderedOptions;
import io.ringflow.stream.ResequenceListener;
import io.ringflow.stream.ResequenceOptions;
import io.ringflow.stream.RingProcessor;
import io.ringflow.stream.RingProcessors;
import java.time.Duration;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscriber;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** One stage with random settings behind an upstream publisher, as an operator or as a processor. */
final class Link implements Publisher<Object> {
    private final Scene scene;
    private final Plan.Step step;
    private final Referee referee;
    private final Venue venue;
    private final Work work;
    private final boolean sourceFirst;

    private Publisher<Item> upstream;
    private Object settings;
    private Flux<?> operator;
    private RingProcessor<Item, ?> processor;

    Link(Scene scene, Plan.Step step, Publisher<Item> upstream) {
        this.scene = scene;
        this.step = step;
        this.upstream = upstream;
        referee = new Referee(scene, this, this);
        venue = scene.venue();
        work = new Work(scene);
        sourceFirst = scene.random.nextBoolean();
        switch (step.kind()) {
            case MAP_ORDERED -> mapOrdered(scene.orderedOptions());
            case FLAT_MAP_ORDERED -> flatMapOrdered(scene.orderedOptions());
            case RESEQUENCE -> resequence(resequenceOptions());
            case WATERMARK_BUFFER -> watermarkBuffer(scene.marks(scene.bound()));
            case PUBLISH_ON -> publishOn(scene.marks(scene.bound()));
            case BURSTS_ON -> burstsOn(scene.marks(scene.bound()), scene.bound());
        }
    }

    /** Returns what stands behind the stage, and is to be subscribed to in its place. */
    Referee referee() {
        return referee;
    }

    private Jobs gaugedJobs(OrderedOptions options) {
        Gauge gauge = new Gauge(scene.ledger, upstream, referee, step.kind(), options);
        scene.gauges.add(gauge);
        upstream = gauge;
        return new Jobs(scene, work, gauge, options.interrupts() ? new Blocker(scene, referee) : null);
    }

    private void mapOrdered(OrderedOptions options) {
        Jobs jobs = gaugedJobs(options);
        make(
                options,
                () -> RingFlux.mapOrdered(jobs::map, venue.scheduler(), options),
                () -> RingProcessors.mapOrdered(jobs::map, venue.executor(), options));
    }

    private void flatMapOrdered(OrderedOptions options) {
        Jobs jobs = gaugedJobs(options);
        make(
                options,
                () -> RingFlux.flatMapOrdered(item -> Mono.fromDirect(jobs.call(item)), options),
                () -> RingProcessors.flatMapOrdered(jobs::call, options));
    }

    private void resequence(ResequenceOptions options) {
        make(
                options,
                () -> RingFlux.resequence(work::sequenceOf, options, venue.scheduler()),
                () -> RingProcessors.resequence(work::sequenceOf, options, venue.timer()));
    }

    private void watermarkBuffer(Watermarks marks) {
        make(marks, () -> RingFlux.watermarkBuffer(marks), () -> RingProcessors.watermarkBuffer(marks));
    }

    private void publishOn(Watermarks marks) {
        make(
                marks,
                () -> RingFlux.publishOn(venue.scheduler(), marks),
                () -> RingProcessors.publishOn(venue.executor(), marks));
    }

    private void burstsOn(Watermarks marks, int maxBurst) {
        make(
                marks + ", bursts of " + maxBurst,
                () -> RingFlux.burstsOn(venue.scheduler(), marks, maxBurst),
                () -> RingProcessors.burstsOn(venue.executor(), marks, maxBurst));
    }

    private <R> void make(
            Object chosen,
            Supplier<Function<Flux<Item>, Flux<R>>> asOperator,
            Supplier<RingProcessor<Item, R>> asProcessor) {
        settings = chosen instanceof OrderedOptions options && !options.paced() ? "eager " + chosen : chosen;
        if (step.asOperator()) {
            operator = Flux.from(upstream).transform(asOperator.get());
        } else {
            processor = asProcessor.get().onDiscard(scene.ledger::discard);
        }
    }

    private ResequenceOptions resequenceOptions() {
        ResequenceOptions options = ResequenceOptions.startingAt(0).withWindow(scene.disorder.window());
        if (!scene.disorder.timed()) {
            return options;
        }
        return options.withGaps(GapPolicy.SKIP)
                .withGapTimeout(Duration.ofNanos(scene.random.nextInt(1, 200_000)))
                .withListener(new ResequenceListener() {
                    @Override
                    public void onSkipped(long first, long count) {
                        IntStream.range((int) first, (int) (first + count)).forEach(scene.ledger::excuse);
                    }
                });
    }

    @Override
    public void subscribe(Subscriber<? super Object> subscriber) {
        if (operator != null) {
            operator.subscribe(subscriber);
        } else if (sourceFirst) {
            upstream.subscribe(processor);
            processor.subscribe(subscriber);
        } else {
            processor.subscribe(subscriber);
            upstream.subscribe(processor);
        }
    }

    @Override
    public String toString() {
        return step + ", " + settings + ", on " + venue + work + (processor == null ? "" : ", " + processor);
    }
}
