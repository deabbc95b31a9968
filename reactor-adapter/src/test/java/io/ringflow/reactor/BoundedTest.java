package io.ringflow.reactor;

import static io.ringflow.reactor.Items.upTo;
import static io.ringflow.reactor.StageKind.BOUND;
import static io.ringflow.reactor.StageKind.Trait.OPERATOR;
import static io.ringflow.reactor.StageKind.Trait.SINK;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.Collections;
import org.junit.jupiter.api.extension.RegisterExtension;
import reactor.core.Exceptions;
import reactor.core.publisher.Flux;
import reactor.core.scheduler.Schedulers;

/** No stage holds, or asks for, more than it says. */
class BoundedTest {
    @RegisterExtension
    final Rig rig = new Rig();

    private final Source source = new Source();

    @EachStage
    void takesExactlyItsBoundWhileThereIsNoDemand(StageKind kind) {
        Log<Integer> sent = new Log<>();

        rig.subscribe(kind.apply(Flux.range(0, 1000).doOnNext(sent::add), Schedulers.immediate()), 0);

        assertThat(sent.all()).isEqualTo(upTo(BOUND));
    }

    @EachStage(without = SINK)
    void neverRequestsBeyondItsBoundUnderTraffic(StageKind kind) {
        Probe<Integer> probe = rig.probe(Long.MAX_VALUE);
        Log<Long> leads = new Log<>();
        source.answerUpTo(1000, () -> leads.add(source.requested() - probe.items.size()));

        kind.apply(source, rig.parallel(2)).subscribe(probe);

        assertThat(probe.awaitCompletion()).hasSize(1000);
        assertThat(Collections.max(leads.all())).isEqualTo(BOUND);
    }

    @EachStage(without = SINK)
    void aSourceThatIgnoresDemandGetsAnOverflowErrorAtOnce(StageKind kind) {
        Probe<Integer> probe = rig.subscribe(kind.apply(source, Schedulers.fromExecutor(new ManualExecutor())), 0);
        source.sendNext(BOUND);
        assertThat(probe.hasEnded()).isFalse();

        source.sendNext(2);

        assertThat(probe.awaitError()).isInstanceOf(IllegalStateException.class).hasMessageContainingAll("demand", "8");
        assertThat(Exceptions.isOverflow(probe.awaitError())).isEqualTo(kind.is(OPERATOR));
        assertThat(probe.discards.all()).containsExactlyInAnyOrderElementsOf(upTo(BOUND + 2));
        assertThat(source.isCancelled()).isTrue();
    }

    @EachStage
    void demandAddsUpWithoutOverflowing(StageKind kind) {
        Probe<Integer> probe = rig.subscribe(kind.apply(source, Schedulers.immediate()), Long.MAX_VALUE - 1);
        probe.request(Long.MAX_VALUE - 1);
        probe.request(3);

        source.sendNext(20);

        assertThat(probe.items.all()).isEqualTo(upTo(20));
    }
}
