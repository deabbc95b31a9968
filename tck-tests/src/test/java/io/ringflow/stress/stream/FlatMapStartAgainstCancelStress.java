package io.ringflow.stress.stream;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import io.ringflow.stream.OrderedOptions;
import io.ringflow.stream.RingProcessor;
import io.ringflow.stream.RingProcessors;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LL_Result;
import org.reactivestreams.Publisher;

/** A call sends its value from within {@code subscribe} and stays open, while the subscriber cancels. */
@JCStressTest
@Outcome(id = "got discarded 1, false", expect = ACCEPTABLE, desc = "The call never started.")
@Outcome(id = "got discarded 10, true", expect = ACCEPTABLE, desc = "It was cancelled, and its value discarded.")
@State
public class FlatMapStartAgainstCancelStress {
    private final Probe probe = Probe.unbounded();
    private final Upstream call = new Upstream();
    private final RingProcessor<Integer, Integer> stage = RingProcessors.flatMapOrdered(
            this::call, OrderedOptions.concurrency(1).withWindow(2));

    public FlatMapStartAgainstCancelStress() {
        probe.attach(stage);
    }

    private Publisher<Integer> call(int item) {
        return subscriber -> {
            subscriber.onSubscribe(call);
            subscriber.onNext(item * 10);
        };
    }

    @Actor
    public void source() {
        stage.onNext(1);
    }

    @Actor
    public void subscriber() {
        probe.cancel();
    }

    @Arbiter
    public void outcome(LL_Result result) {
        result.r1 = probe.story();
        result.r2 = call.isCancelled();
    }
}
