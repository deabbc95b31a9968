package io.ringflow.leak;

import io.ringflow.reactor.RingFlux;
import io.ringflow.ring.WatermarkListener;
import io.ringflow.ring.Watermarks;
import io.ringflow.stream.Bursts;
import io.ringflow.stream.GapPolicy;
import io.ringflow.stream.OrderedOptions;
import io.ringflow.stream.ResequenceOptions;
import io.ringflow.stream.RingProcessor;
import io.ringflow.stream.RingProcessors;
import io.ringflow.stream.internal.buffer.BurstLimits;
import java.time.Duration;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscriber;
import reactor.core.publisher.Flux;

/** One stage with random settings behind an upstream publisher, as an operator or as a processor. */
final class Link implements Publisher<Object> {
    private final Scene scene;
    private final Plan.Step step;
    private final Tenant tenant;
    private final Referee referee;
    private final Venue venue;
    private final Work work;
    private final boolean sourceFirst;
    private final boolean onlyBuffersFollow;

    private Publisher<Item> upstream;
    private Object settings;

    /** Null unless the stage is keyed. */
    private Keys keys;

    /** Null unless the stage is a map with a weight limit. */
    private WeightCheck weights;

    private Flux<?> operator;
    private RingProcessor<Item, ?> processor;

    /** Makes the step at this index of the plan. */
    Link(Scene scene, int index, Publisher<Item> upstream) {
        this.scene = scene;
        this.upstream = upstream;
        step = scene.plan.steps().get(index);
        onlyBuffersFollow = scene.plan.onlyBuffersFollow(index);
        tenant = scene.tenant("step " + index, step.asOperator());
        referee = new Referee(scene, this, tenant, this);
        venue = scene.venue();
        work = new Work(scene, tenant, scene.positionOf(Fault.MAPPER_ERROR));
        sourceFirst = scene.random.nextBoolean();
        switch (step.kind()) {
            case MAP_ORDERED -> mapOrdered(mapOptions());
            case DEFAULT_MAP_ORDERED -> defaultMapOrdered();
            case FLAT_MAP_ORDERED -> flatMapOrdered(mapOptions());
            case FLAT_MAP_MANY_ORDERED -> flatMapManyOrdered(mapOptions());
            case MAP_ORDERED_BY_KEY -> mapOrderedByKey(mapOptions());
            case MAP_BY_KEY -> mapByKey(mapOptions());
            case FLAT_MAP_ORDERED_BY_KEY -> flatMapOrderedByKey(mapOptions());
            case FLAT_MAP_BY_KEY -> flatMapByKey(mapOptions());
            case RESEQUENCE -> resequence(resequenceOptions());
            case WATERMARK_BUFFER -> watermarkBuffer(marks(scene.bound()));
            case PUBLISH_ON -> publishOn(marks(scene.bound()));
            case BURSTS_ON -> burstsOn(marks(scene.bound()), scene.bound());
            case WEIGHED_WATERMARK_BUFFER -> weighedWatermarkBuffer(marks(weightLimit()));
            case WEIGHED_PUBLISH_ON -> weighedPublishOn(marks(weightLimit()));
            case LINGERING_BURSTS_ON -> burstsOn(marks(scene.bound()), bursts(shortWait()));
            case WEIGHED_BURSTS_ON -> burstsOn(marks(scene.bound()), weighedBursts(weightLimit()));
        }
    }

    /** Returns what stands behind the stage, and is to be subscribed to in its place. */
    Referee referee() {
        return referee;
    }

    /** A third of the maps get a weight limit, and all do if a failing weigher is the only fault. */
    private OrderedOptions mapOptions() {
        OrderedOptions options = scene.orderedOptions();
        if (scene.random.nextInt(3) != 0 && !scene.plan.faults().equals(Set.of(Fault.WEIGHER_ERROR))) {
            return options;
        }
        int valuesPerJob = step.kind() == StageKind.FLAT_MAP_MANY_ORDERED ? Streams.AHEAD : 1;
        weights = new WeightCheck(scene, tenant, options, weightLimit(), valuesPerJob);
        referee.checkValuesWith(weights::leaving);
        return weights.options();
    }

    private Jobs gaugedJobs(OrderedOptions options) {
        Skew skew = skew();
        // Ahead of a resequencer, a duplicate shares the key of its original.
        boolean keysRepeat = skew.repeatsWithin(scene.plan.resequences() ? Plan.NEVER : scene.ledger.numbers());
        Gauge gauge = new Gauge(scene.ledger, upstream, referee, step.kind(), options, keysRepeat);
        keys = step.kind().isKeyed() ? new Keys(scene, tenant, skew, gauge) : null;
        scene.gauges.add(gauge);
        upstream = gauge;
        return new Jobs(scene, tenant, work, gauge, weights, options.interrupts() ? new Blocker(scene, referee) : null);
    }

    private Skew skew() {
        if (step.kind().emitsAsTheyFinish()) {
            return onlyBuffersFollow ? scene.outputSkew : Skew.ONE_KEY;
        }
        return step.kind().isKeyed() ? scene.anySkew() : Skew.NO_KEYS;
    }

    private void mapOrdered(OrderedOptions options) {
        Jobs jobs = gaugedJobs(options);
        make(
                options,
                () -> RingFlux.mapOrdered(jobs::map, venue.scheduler(), options),
                () -> RingProcessors.mapOrdered(jobs::map, venue.executor(), options));
    }

    private void defaultMapOrdered() {
        Jobs jobs = gaugedJobs(OrderedOptions.concurrency(Runtime.getRuntime().availableProcessors()));
        make(
                "no options",
                () -> RingFlux.mapOrdered(jobs::map, venue.scheduler()),
                () -> RingProcessors.mapOrdered(jobs::map, venue.executor()));
    }

    private void flatMapOrdered(OrderedOptions options) {
        Jobs jobs = gaugedJobs(options);
        make(
                options,
                () -> RingFlux.flatMapOrdered(item -> tenant.watchCall(jobs.call(item)), options),
                () -> RingProcessors.flatMapOrdered(jobs::call, options));
    }

    private void flatMapManyOrdered(OrderedOptions options) {
        Streams streams = new Streams(scene, work, gaugedJobs(options), referee, onlyBuffersFollow);
        make(
                options,
                () -> RingFlux.flatMapManyOrdered(item -> tenant.watchStream(streams.open(item)), options),
                () -> RingProcessors.flatMapManyOrdered(streams::open, options));
    }

    private void mapOrderedByKey(OrderedOptions options) {
        Jobs jobs = gaugedJobs(options);
        make(
                options,
                () -> RingFlux.mapOrderedByKey(keys::keyOf, jobs::map, venue.scheduler(), options),
                () -> RingProcessors.mapOrderedByKey(keys::keyOf, jobs::map, venue.executor(), options));
    }

    private void mapByKey(OrderedOptions options) {
        Jobs jobs = gaugedJobs(options);
        make(
                options,
                () -> RingFlux.mapByKey(keys::keyOf, jobs::map, venue.scheduler(), options),
                () -> RingProcessors.mapByKey(keys::keyOf, jobs::map, venue.executor(), options));
    }

    private void flatMapOrderedByKey(OrderedOptions options) {
        Jobs jobs = gaugedJobs(options);
        make(
                options,
                () -> RingFlux.flatMapOrderedByKey(keys::keyOf, item -> tenant.watchCall(jobs.call(item)), options),
                () -> RingProcessors.flatMapOrderedByKey(keys::keyOf, jobs::call, options));
    }

    private void flatMapByKey(OrderedOptions options) {
        Jobs jobs = gaugedJobs(options);
        make(
                options,
                () -> RingFlux.flatMapByKey(keys::keyOf, item -> tenant.watchCall(jobs.call(item)), options),
                () -> RingProcessors.flatMapByKey(keys::keyOf, jobs::call, options));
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
        referee.checkValuesWith(new BurstCheck(scene.ledger, BurstLimits.of(Bursts.upTo(maxBurst))));
        make(
                marks + ", bursts of " + maxBurst,
                () -> RingFlux.burstsOn(venue.scheduler(), marks, maxBurst),
                () -> RingProcessors.burstsOn(venue.executor(), marks, maxBurst));
    }

    private void burstsOn(Watermarks marks, Bursts<Item> bursts) {
        referee.checkValuesWith(new BurstCheck(scene.ledger, BurstLimits.of(bursts)));
        make(
                marks + ", " + bursts
                        + Optional.ofNullable(BurstLimits.of(bursts).weigher())
                                .map(weigher -> ", " + weigher)
                                .orElse(""),
                () -> RingFlux.burstsOn(venue.scheduler(), marks, bursts),
                () -> RingProcessors.burstsOn(venue.withTimer(venue.executor()), marks, bursts));
    }

    private Bursts<Item> bursts(Duration linger) {
        return Bursts.<Item>upTo(scene.bound()).withLinger(linger);
    }

    private Bursts<Item> weighedBursts(int maxWeight) {
        return bursts(scene.random.nextBoolean() ? shortWait() : Duration.ZERO)
                .withMaxWeight(maxWeight, new Weigher(scene, tenant, maxWeight));
    }

    private void weighedWatermarkBuffer(Watermarks marks) {
        Weigher weigher = new Weigher(scene, tenant, marks.high());
        make(
                marks + ", " + weigher,
                () -> RingFlux.watermarkBuffer(marks, weigher),
                () -> RingProcessors.watermarkBuffer(marks, weigher));
    }

    private void weighedPublishOn(Watermarks marks) {
        Weigher weigher = new Weigher(scene, tenant, marks.high());
        make(
                marks + ", " + weigher,
                () -> RingFlux.publishOn(venue.scheduler(), marks, weigher),
                () -> RingProcessors.publishOn(venue.executor(), marks, weigher));
    }

    private Watermarks marks(int high) {
        Watermarks marks = scene.marks(high);
        return scene.propagates && scene.random.nextBoolean() ? marks.withListener(new Listener(tenant)) : marks;
    }

    private int weightLimit() {
        return scene.bound() * scene.random.nextInt(1, 5);
    }

    private <R> void make(
            Object chosen,
            Supplier<Function<Flux<Item>, Flux<R>>> asOperator,
            Supplier<RingProcessor<Item, R>> asProcessor) {
        settings = chosen instanceof OrderedOptions options && !options.paced() ? "eager " + chosen : chosen;
        if (step.asOperator()) {
            operator = tenant.watch("source", Flux.from(upstream)).transform(asOperator.get());
        } else {
            processor = asProcessor.get().onDiscard(scene.ledger::discard);
        }
    }

    private ResequenceOptions resequenceOptions() {
        ResequenceOptions options = (scene.disorder.warmsUp() ? warmingUp() : ResequenceOptions.startingAt(0))
                .withWindow(scene.disorder.window())
                .withListener(new Gaps(scene.ledger, tenant));
        return scene.disorder.timed() ? options.withGaps(GapPolicy.SKIP).withGapTimeout(shortWait()) : options;
    }

    /** The alarm races the items, so any number below the first may come too late. */
    private ResequenceOptions warmingUp() {
        IntStream.range(0, scene.ledger.firstNumber()).forEach(scene.ledger::excuse);
        return ResequenceOptions.startingAtLowestSeen(shortWait());
    }

    private Duration shortWait() {
        return Duration.ofNanos(scene.random.nextInt(1, 200_000));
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
        return step + ", " + settings + (keys == null ? "" : ", " + keys) + (weights == null ? "" : ", " + weights)
                + ", on " + venue + work + (processor == null ? "" : ", " + processor);
    }

    private record Listener(Tenant tenant) implements WatermarkListener {
        @Override
        public void onHigh() {
            tenant.expectAt("listener");
        }

        @Override
        public void onLow() {
            tenant.expectAt("listener");
        }
    }
}
