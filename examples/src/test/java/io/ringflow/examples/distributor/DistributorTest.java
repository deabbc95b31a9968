package io.ringflow.examples.distributor;

import static io.ringflow.examples.Programs.await;
import static io.ringflow.examples.Programs.outputOf;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ringflow.examples.Threads;
import io.ringflow.monitor.Metric;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DistributorTest {
    private static final int PACKETS = 3 * Distributor.POOL_SIZE;

    private final Distributor distributor = new Distributor(PACKETS);
    private final List<Long> sent = new ArrayList<>();
    private int fullestRx;

    @ParameterizedTest
    @CsvSource({"1, 1", "33, 2", "100000, 8"})
    void agreesWithOneThread(String packets, String workers) throws Exception {
        assertThat(outputOf(new DistributorExample(), packets, workers)).contains("rx RingStats", "Verified");
    }

    @ParameterizedTest
    @CsvSource({
        "ads.example, DROP",
        "a.b.ADS.example, DROP",
        "uploads.example, ALLOW",
        "x.status.ads.example, ALLOW",
        "c2.malware.test, SINKHOLE",
        "'', ALLOW"
    })
    void theLongestListedSuffixDecides(String name, Verdict verdict) {
        assertThat(Blocklist.verdictFor(name)).isEqualTo(verdict);
    }

    @Test
    void rxPausesWhileTheWorkersAreStuck() throws Exception {
        runStalling(name -> true, () -> distributor.rx().isHighWater());

        assertThat(distributor.rx().read(Metric.PAUSES)).isPositive();
        assertThat(fullestRx)
                .as("what the ring held when RX took a packet from the network")
                .isLessThan(768);
    }

    @Test
    void theOthersOvertakeAStalledWorkerByAWindowAndNothingIsLost() throws Exception {
        runStalling("0"::equals, () -> distributor.tx().stats().dequeueOk().items() >= Distributor.POOL_SIZE - 32);
    }

    @Test
    void droppingEverythingStallsNothing() throws Exception {
        distributor.run(Long::toString, 3, name -> Verdict.DROP, packet -> sent.add(packet.sequence));

        assertThat(sent).isEmpty();
        assertThat(distributor.tx().stats().dequeueOk().items()).isEqualTo(PACKETS);
    }

    @Test
    void aFailingWorkerEndsTheRun() {
        assertThatThrownBy(() -> distributor.run(Long::toString, 2, Verdict::valueOf, packet -> {}))
                .hasRootCauseInstanceOf(IllegalArgumentException.class);
    }

    /** Holds up the workers on some names until the condition holds, and expects every packet in order. */
    private void runStalling(Predicate<String> stalled, Callable<Boolean> until) throws Exception {
        CompletableFuture<Verdict> gate = new CompletableFuture<>();
        Threads.runAll(List.of(
                () -> distributor.run(
                        this::receive,
                        3,
                        name -> stalled.test(name) ? gate.join() : Verdict.ALLOW,
                        packet -> sent.add(packet.sequence)),
                () -> {
                    await(until);
                    gate.complete(Verdict.ALLOW);
                }));
        assertThat(sent).isEqualTo(LongStream.range(0, PACKETS).boxed().toList());
    }

    private String receive(long sequence) {
        fullestRx = Math.max(fullestRx, distributor.rx().size());
        return Long.toString(sequence);
    }
}
