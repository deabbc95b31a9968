package io.ringflow.reactor;

import static io.ringflow.reactor.Items.between;
import static io.ringflow.reactor.Items.upTo;
import static io.ringflow.stream.OrderedOptions.concurrency;
import static io.ringflow.stream.ResequenceOptions.startingAt;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.ring.Watermarks;
import io.ringflow.stream.Bursts;
import io.ringflow.stream.OrderedOptions;
import io.ringflow.stream.ResequenceOptions;
import java.lang.reflect.Modifier;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.openjdk.jol.util.ObjectUtils;
import org.openjdk.jol.vm.VM;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** A stream's memory follows its load, and not its limits or its age. */
class FootprintTest {
    private static final int MOST_BYTES = 2560;
    private static final int HUGE = 1 << 20;

    /** What a stream only refers to. */
    private static final List<Class<?>> FOREIGN =
            List.of(Source.class, Scheduler.class, Executor.class, Thread.class, Class.class);

    enum Operator {
        MAP_ORDERED,
        EAGER_MAP_ORDERED,
        FLAT_MAP_ORDERED,
        EAGER_FLAT_MAP_ORDERED,
        FLAT_MAP_MANY_ORDERED,
        FLAT_MAP_BY_KEY,
        MAP_ORDERED_BY_KEY,
        RESEQUENCE,
        RESEQUENCE_WITH_TIMEOUT,
        WATERMARK_BUFFER,
        PUBLISH_ON,
        WEIGHED_PUBLISH_ON,
        LINGERING_BURSTS_ON,
        BURSTS_ON;

        Flux<?> apply(Flux<Integer> source, Scheduler scheduler, int bound) {
            OrderedOptions paced =
                    concurrency(Math.min(bound / 2, Short.MAX_VALUE)).withMaxWindow(bound);
            OrderedOptions eager =
                    concurrency(Math.min(bound / 2, Short.MAX_VALUE)).withWindow(bound);
            ResequenceOptions numbered = startingAt(0).withWindow(bound);
            Watermarks marks = Watermarks.of(bound / 2, bound);
            return switch (this) {
                case MAP_ORDERED -> source.transform(RingFlux.mapOrdered(item -> item, scheduler, paced));
                case EAGER_MAP_ORDERED -> source.transform(RingFlux.mapOrdered(item -> item, scheduler, eager));
                case FLAT_MAP_ORDERED ->
                    source.transform(
                            RingFlux.flatMapOrdered(item -> Mono.just(item).subscribeOn(scheduler), paced));
                case EAGER_FLAT_MAP_ORDERED ->
                    source.transform(
                            RingFlux.flatMapOrdered(item -> Mono.just(item).subscribeOn(scheduler), eager));
                case FLAT_MAP_MANY_ORDERED ->
                    source.transform(
                            RingFlux.flatMapManyOrdered(item -> Mono.just(item).subscribeOn(scheduler), paced));
                case FLAT_MAP_BY_KEY -> source.transform(RingFlux.flatMapByKey(item -> item, Mono::just, paced));
                case MAP_ORDERED_BY_KEY ->
                    source.transform(RingFlux.mapOrderedByKey(item -> item, item -> item, scheduler, paced));
                case RESEQUENCE -> source.transform(RingFlux.resequence(Integer::longValue, numbered));
                case RESEQUENCE_WITH_TIMEOUT ->
                    source.transform(
                            RingFlux.resequence(Integer::longValue, numbered.withGapTimeout(Duration.ofHours(1))));
                case WATERMARK_BUFFER -> source.transform(RingFlux.watermarkBuffer(marks));
                case PUBLISH_ON -> source.transform(RingFlux.publishOn(scheduler, marks));
                case WEIGHED_PUBLISH_ON -> source.transform(RingFlux.publishOn(scheduler, marks, item -> 1));
                case LINGERING_BURSTS_ON ->
                    source.transform(
                            RingFlux.burstsOn(scheduler, marks, Bursts.upTo(1).withLinger(Duration.ofSeconds(1))));
                case BURSTS_ON -> source.transform(RingFlux.burstsOn(scheduler, marks, bound));
            };
        }

        boolean restoresOrder() {
            return this == RESEQUENCE || this == RESEQUENCE_WITH_TIMEOUT;
        }
    }

    @RegisterExtension
    final Rig rig = new Rig();

    private final ManualExecutor executor = new ManualExecutor();
    private final Scheduler manual = Schedulers.fromExecutor(executor);

    @BeforeAll
    static void letJolReadRecordsAndLambdasWithoutAnAgent() {
        System.setProperty("jol.magicFieldOffset", "true");
        System.setProperty("jol.skipDynamicAttach", "true");
        System.setProperty("jol.skipHotspotSAAttach", "true");
    }

    static Stream<Arguments> operatorsAndBounds() {
        return Stream.of(Operator.values())
                .flatMap(operator -> Stream.of(Arguments.of(operator, 256), Arguments.of(operator, HUGE)));
    }

    @ParameterizedTest(name = "{0} of {1}")
    @MethodSource("operatorsAndBounds")
    void anIdleStreamIsSmallAfterThreeItems(Operator operator, int bound) {
        assertThat(bytesWhenIdle(operator, bound, 1, 3)).isBetween(200L, (long) MOST_BYTES);
    }

    @ParameterizedTest(name = "{0} of {1}")
    @MethodSource("operatorsAndBounds")
    void aTrickleStaysSmallHoweverLongItRuns(Operator operator, int bound) {
        assertThat(bytesWhenIdle(operator, bound, 5000, 1)).isBetween(200L, (long) MOST_BYTES);
    }

    @Test
    void theMeasureSeesSlotsThatHaveGrown() {
        assertThat(bytesWhenIdle(Operator.PUBLISH_ON, HUGE, 1, 5000)).isGreaterThan(4 * 5000);
    }

    /** Whatever a second stream reaches too is shared, and does not count. */
    private long bytesWhenIdle(Operator operator, int bound, int bursts, int burstLength) {
        Set<Object> own = reachableFrom(idleStream(operator, bound, bursts, burstLength));
        reachableFrom(idleStream(operator, bound, 1, 3)).forEach(own::remove);
        return own.stream().mapToLong(VM.current()::sizeOf).sum();
    }

    private Object idleStream(Operator operator, int bound, int bursts, int burstLength) {
        Source source = new Source();
        AtomicInteger received = new AtomicInteger();
        operator.apply(source, manual, bound)
                .subscribe(output -> received.addAndGet(itemsOf(output).size()));
        for (int burst = 0; burst < bursts; burst++) {
            source.sendNext(burstLength);
            executor.runAll();
        }
        assertThat(received).hasValue(bursts * burstLength);
        return source.subscriber();
    }

    private static List<?> itemsOf(Object output) {
        return output instanceof List<?> burst ? burst : List.of(output);
    }

    /** JOL's own walk cannot be kept out of a Thread, through which it reaches most of the heap. */
    private static Set<Object> reachableFrom(Object root) {
        Set<Object> found = Collections.newSetFromMap(new IdentityHashMap<>());
        Deque<Object> pending = new ArrayDeque<>(List.of(root));
        while (!pending.isEmpty()) {
            Object next = pending.pop();
            if (FOREIGN.stream().noneMatch(type -> type.isInstance(next)) && found.add(next)) {
                referencesOf(next).filter(Objects::nonNull).forEach(pending::push);
            }
        }
        return found;
    }

    private static Stream<Object> referencesOf(Object holder) {
        if (holder instanceof Object[] array) {
            return Stream.of(array);
        }
        return Stream.<Class<?>>iterate(holder.getClass(), Objects::nonNull, Class::getSuperclass)
                .flatMap(type -> Stream.of(type.getDeclaredFields()))
                .filter(field -> !Modifier.isStatic(field.getModifiers())
                        && !field.getType().isPrimitive())
                .map(field -> ObjectUtils.value(holder, field));
    }

    @ParameterizedTest
    @EnumSource
    void orderSurvivesGrowthOnOneThread(Operator operator) {
        for (int seed = 0; seed < 5; seed++) {
            sendGrowingBursts(operator, manual, new Random(seed));
        }
    }

    @ParameterizedTest
    @EnumSource
    void orderSurvivesGrowthWhileOtherThreadsDrain(Operator operator) {
        Scheduler scheduler = rig.parallel(2);
        for (int seed = 0; seed < 10; seed++) {
            sendGrowingBursts(operator, scheduler, new Random(seed));
        }
    }

    /** Demand lags at random, so the slots grow while they are wrapped around and partly full. */
    private void sendGrowingBursts(Operator operator, Scheduler scheduler, Random random) {
        int bound = 300;
        Source source = new Source();
        Probe<?> probe = rig.subscribe(operator.apply(source, scheduler, bound), 0);
        for (int longest = 1; longest <= bound; longest += 1 + longest / 10) {
            int length = (int) Math.min(1 + random.nextInt(longest), source.outstanding());
            List<Integer> burst = new ArrayList<>(between(source.sent(), source.sent() + length));
            if (operator.restoresOrder()) {
                Collections.shuffle(burst, random);
            }
            burst.forEach(source::send);
            probe.request(1 + random.nextInt(longest));
            if (random.nextBoolean()) {
                executor.runAll();
            }
        }
        source.complete();
        probe.request(Long.MAX_VALUE);
        executor.runAll();

        assertThat(probe.awaitCompletion().stream()
                        .<Object>flatMap(output -> itemsOf(output).stream())
                        .toList())
                .isEqualTo(upTo(source.sent()));
    }
}
