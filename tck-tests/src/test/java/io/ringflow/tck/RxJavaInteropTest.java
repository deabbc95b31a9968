package io.ringflow.tck;

import static org.assertj.core.api.Assertions.assertThat;

import io.reactivex.rxjava3.core.Flowable;
import io.reactivex.rxjava3.core.Maybe;
import io.reactivex.rxjava3.processors.PublishProcessor;
import io.reactivex.rxjava3.schedulers.Schedulers;
import io.reactivex.rxjava3.subscribers.TestSubscriber;
import io.ringflow.ring.Watermarks;
import io.ringflow.stream.RingProcessor;
import io.ringflow.stream.RingProcessors;
import io.ringflow.stream.RingSink;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The processors and the sink between RxJava's sources and subscribers. */
@Timeout(30)
class RxJavaInteropTest {
    private static final int COUNT = 2_000;

    @ParameterizedTest
    @EnumSource
    void processorCarriesAFlowableAcrossThreadsInOrder(Identity identity) throws InterruptedException {
        Flowable.range(0, COUNT)
                .subscribeOn(Schedulers.computation())
                .compose(source -> source.subscribeWith(identity.create(16)))
                .observeOn(Schedulers.single(), false, 3)
                .test()
                .await()
                .assertValueSequence(IntStream.range(0, COUNT).boxed().toList())
                .assertComplete();
    }

    @ParameterizedTest
    @EnumSource
    void errorFollowsTheItems(Identity identity) throws InterruptedException {
        Exception failure = new IllegalStateException("The source failed");

        Flowable.range(0, 3)
                .concatWith(Flowable.error(failure))
                .compose(source -> source.subscribeWith(identity.create(16)))
                .test()
                .await()
                .assertValues(0, 1, 2)
                .assertError(failure);
    }

    @ParameterizedTest
    @EnumSource
    void takeCancelsAnEndlessSource(Identity identity) throws InterruptedException {
        CountDownLatch cancelled = new CountDownLatch(1);

        Flowable.range(0, Integer.MAX_VALUE)
                .doOnCancel(cancelled::countDown)
                .compose(source -> source.subscribeWith(identity.create(16)))
                .take(3)
                .test()
                .await()
                .assertResult(0, 1, 2);

        assertThat(cancelled.await(10, TimeUnit.SECONDS)).isTrue();
    }

    @Test
    void flatMapOrderedRunsMaybes() throws InterruptedException {
        RingProcessor<Integer, Integer> evens = RingProcessors.flatMapOrdered(
                item -> Maybe.just(item)
                        .filter(value -> value % 2 == 0)
                        .subscribeOn(Schedulers.computation())
                        .toFlowable(),
                4);

        Flowable.fromPublisher(Flowable.range(0, 10).subscribeWith(evens))
                .test()
                .await()
                .assertResult(0, 2, 4, 6, 8);
    }

    @Test
    void cancelHandsWhatIsHeldToTheHook() {
        List<Object> discarded = new ArrayList<>();
        PublishProcessor<Integer> source = PublishProcessor.create();
        RingProcessor<Integer, Integer> buffer =
                RingProcessors.<Integer>watermarkBuffer(Watermarks.of(1, 4)).onDiscard(discarded::add);
        TestSubscriber<Integer> subscriber =
                Flowable.fromPublisher(source.subscribeWith(buffer)).test(1);
        List.of(1, 2, 3).forEach(source::onNext);

        subscriber.cancel();

        subscriber.assertValuesOnly(1);
        assertThat(discarded).containsExactly(2, 3);
        assertThat(source.hasSubscribers()).isFalse();
    }

    @Test
    void sinkFeedsAFlowableAgainstDemand() {
        RingSink<Integer> sink = RingSink.builder(4).build();
        TestSubscriber<Integer> subscriber = Flowable.fromPublisher(sink).test(1);
        List.of(1, 2, 3).forEach(sink::offer);
        sink.complete();
        subscriber.assertValuesOnly(1);

        subscriber.request(2);

        subscriber.assertResult(1, 2, 3);
    }
}
