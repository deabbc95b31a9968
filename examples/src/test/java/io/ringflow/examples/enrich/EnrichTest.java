package io.ringflow.examples.enrich;

import static io.ringflow.examples.Programs.await;
import static io.ringflow.examples.Programs.outputOf;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.monitor.Metric;
import io.ringflow.reactor.RingFlux;
import io.ringflow.reactor.StageMonitor;
import io.ringflow.stream.OrderedOptions;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

class EnrichTest {
    private static final OrderedOptions OPTIONS = OrderedOptions.concurrency(8).withWindow(64);

    @Test
    void timesAllThreeOperators() throws Exception {
        assertThat(outputOf(new EnrichExample(), "40", "8"))
                .containsPattern("flatMapOrdered .* in order")
                .containsPattern("flatMapSequential .* in order")
                .contains("flatMap ", "Verified");
    }

    @Test
    void cancellingReleasesTheBuffersHeldBehindAStuckCall() throws Exception {
        try (ProfileServer server = new ProfileServer(id -> id == 5 ? Mono.never() : Mono.empty());
                ProfileClient client = new ProfileClient(server.address(), 8)) {
            StageMonitor monitor = StageMonitor.create();
            List<Integer> emitted = new CopyOnWriteArrayList<>();
            Disposable subscription = EnrichExample.enrich(
                            Flux.range(0, 50),
                            RingFlux.monitored(monitor, RingFlux.flatMapOrdered(client::fetch, OPTIONS)))
                    .subscribe(emitted::add);
            await(() -> monitor.read(Metric.AWAITED) == 5 && client.buffersInUse() == 44);

            subscription.dispose();

            await(() -> client.buffersInUse() == 0);
            assertThat(monitor.read(Metric.DISCARDED)).isEqualTo(44);
            assertThat(emitted).containsExactly(0, 1, 2, 3, 4);
        }
    }

    @Test
    void cancellingInFullFlowReleasesEveryBuffer() throws Exception {
        try (ProfileServer server = new ProfileServer(id -> Mono.empty())) {
            for (int wanted = 1; wanted < 100; wanted += 10) {
                // A client each time: Reactor Netty may lend out a connection that a cancelled call is about to close.
                try (ProfileClient client = new ProfileClient(server.address(), 8)) {
                    Flux<Integer> ids =
                            EnrichExample.enrich(Flux.range(0, 1000), RingFlux.flatMapOrdered(client::fetch, OPTIONS));

                    assertThat(ids.take(wanted, false).blockLast()).isEqualTo(wanted - 1);

                    await(() -> client.buffersInUse() == 0);
                }
            }
        }
    }
}
