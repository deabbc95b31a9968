package io.ringflow.stress.stream;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import io.ringflow.internal.spi.StageProcessor;
import io.ringflow.internal.spi.Stages;
import io.ringflow.ring.Watermarks;
import io.ringflow.stream.internal.flow.PlainContext;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLLL_Result;

/** The first refill falls due, which makes the group that requests, while the subscriber cancels. */
@JCStressTest
@Outcome(id = "got (discarded )?1, [12], true, 0 open", expect = ACCEPTABLE, desc = "No worker is left open.")
@State
public class PublishOnFeederAgainstCancelStress {
    private final Tasks tasks = new Tasks();
    private final CountedWorkers workers = new CountedWorkers(tasks);
    private final Meeting meeting = new Meeting();
    private final Probe probe = Probe.unbounded();
    private final Upstream upstream = new Upstream();
    private final StageProcessor<Integer, Integer> stage;

    public PublishOnFeederAgainstCancelStress() {
        PlainContext context = new PlainContext(workers);
        context.onDiscard(probe::discard);
        stage = Stages.<Integer>publishOn(Watermarks.of(0, 1), null).create().apply(context);
        stage.subscribe(probe, stage, this::emit);
        stage.onSubscribe(upstream);
        stage.onNext(1);
    }

    private boolean emit(int item) {
        probe.onNext(item);
        meeting.attend();
        return true;
    }

    @Actor
    public void worker() {
        tasks.runAll();
    }

    @Actor
    public void subscriber() {
        meeting.attend();
        probe.cancel();
    }

    @Arbiter
    public void outcome(LLLL_Result result) {
        tasks.runAll();
        result.r1 = probe.story();
        result.r2 = upstream.requested();
        result.r3 = upstream.isCancelled();
        result.r4 = workers.story();
    }
}
