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
import org.reactivestreams.Subscriber;

/** The only running call ends, which frees its place for item 2, while the subscriber cancels. */
@JCStressTest
@Outcome(id = "got (10 discarded|discarded 10) 2, no second call", expect = ACCEPTABLE, desc = "2 never started.")
@Outcome(id = "got (discarded )?10, second call cancelled", expect = ACCEPTABLE, desc = "2 started, and was stopped.")
@State
public class FlatMapCompletionAgainstCancelStress {
    private final Probe probe = Probe.unbounded();
    private Subscriber<? super Integer> firstCall;
    private Upstream secondCall;

    public FlatMapCompletionAgainstCancelStress() {
        RingProcessor<Integer, Integer> stage = RingProcessors.flatMapOrdered(
                this::call, OrderedOptions.concurrency(1).withWindow(2));
        probe.attach(stage);
        stage.onNext(1);
        stage.onNext(2);
    }

    private Publisher<Integer> call(int item) {
        return subscriber -> {
            Upstream call = new Upstream();
            if (item == 1) {
                firstCall = subscriber;
            } else {
                secondCall = call;
            }
            subscriber.onSubscribe(call);
        };
    }

    @Actor
    public void completion() {
        firstCall.onNext(10);
        firstCall.onComplete();
    }

    @Actor
    public void subscriber() {
        probe.cancel();
    }

    @Arbiter
    public void outcome(LL_Result result) {
        result.r1 = probe.story();
        if (secondCall == null) {
            result.r2 = "no second call";
        } else {
            result.r2 = secondCall.isCancelled() ? "second call cancelled" : "second call running";
        }
    }
}
