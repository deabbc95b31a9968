package io.ringflow.tck;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ringflow.stream.RingSink;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Flow;
import java.util.concurrent.SubmissionPublisher;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.reactivestreams.FlowAdapters;

/** The processors and the sink among the JDK's {@link Flow} types, through {@link FlowAdapters}. */
@Timeout(30)
class FlowInteropTest {
    private static final int COUNT = 2_000;

    private final SubmissionPublisher<Integer> source = new SubmissionPublisher<>(Tck.THREADS, 8);
    private final OneAtATime subscriber = new OneAtATime();

    private void connect(Identity identity) {
        Flow.Processor<Integer, Integer> processor = FlowAdapters.toFlowProcessor(identity.create(16));
        source.subscribe(processor);
        processor.subscribe(subscriber);
    }

    @ParameterizedTest
    @EnumSource
    void processorCarriesSubmissionsInOrder(Identity identity) throws Exception {
        connect(identity);

        for (int item = 0; item < COUNT; item++) {
            assertThat(source.offer(item, 10, TimeUnit.SECONDS, null)).isNotNegative();
        }
        source.close();

        assertThat(subscriber.all.get())
                .isEqualTo(IntStream.range(0, COUNT).boxed().toList());
    }

    @ParameterizedTest
    @EnumSource
    void errorReachesTheSubscriber(Identity identity) {
        Exception failure = new IllegalStateException("The source failed");
        connect(identity);

        source.closeExceptionally(failure);

        assertThatThrownBy(subscriber.all::get)
                .isInstanceOf(ExecutionException.class)
                .cause()
                .isSameAs(failure);
    }

    @Test
    void sinkFeedsAFlowSubscriber() throws Exception {
        RingSink<Integer> sink = RingSink.builder(4).build();
        List.of(1, 2, 3).forEach(sink::offer);
        sink.complete();

        FlowAdapters.toFlowPublisher(sink).subscribe(subscriber);

        assertThat(subscriber.all.get()).containsExactly(1, 2, 3);
    }

    private static final class OneAtATime implements Flow.Subscriber<Integer> {
        private final CompletableFuture<List<Integer>> all = new CompletableFuture<>();
        private final List<Integer> items = new ArrayList<>();
        private Flow.Subscription subscription;

        @Override
        public void onSubscribe(Flow.Subscription offered) {
            subscription = offered;
            offered.request(1);
        }

        @Override
        public void onNext(Integer item) {
            items.add(item);
            subscription.request(1);
        }

        @Override
        public void onError(Throwable error) {
            all.completeExceptionally(error);
        }

        @Override
        public void onComplete() {
            all.complete(items);
        }
    }
}
