package io.ringflow.examples.distributor;

import io.ringflow.examples.Example;
import io.ringflow.examples.Failure;
import io.ringflow.examples.Numbers;
import io.ringflow.monitor.Metric;
import java.io.PrintStream;
import java.util.List;
import java.util.concurrent.ExecutionException;

/** {@code examples/run distributor [PACKETS [WORKERS]]}. */
public final class DistributorExample implements Example {
    DistributorExample() {}

    public static void main(String[] arguments) {
        Example.launch("distributor", new DistributorExample(), arguments);
    }

    @Override
    public void run(List<String> arguments, PrintStream out) throws InterruptedException, ExecutionException {
        Numbers numbers = new Numbers(arguments, "PACKETS", "WORKERS");
        int packets = numbers.get("PACKETS", 2_000_000, 1, 1_000_000_000);
        int workers = numbers.get("WORKERS", 3, 1, 64);
        Traffic traffic = new Traffic();
        Distributor distributor = new Distributor(packets);
        Wire wire = new Wire();

        long start = System.nanoTime();
        distributor.run(
                traffic::nameOf, workers, Blocklist::verdictFor, packet -> wire.send(packet.sequence, packet.verdict));
        double seconds = (System.nanoTime() - start) / 1e9;

        Failure.checkEqual(
                "the digest of the packets sent",
                wire.digest(),
                onOneThread(traffic, packets).digest());
        long allowed = wire.count(Verdict.ALLOW);
        long sinkholed = wire.count(Verdict.SINKHOLE);
        out.printf("%,d queries through %d workers in %.2f s%n", packets, workers, seconds);
        out.printf("  %,d allowed, %,d sinkholed, %,d dropped%n", allowed, sinkholed, packets - allowed - sinkholed);
        out.printf(
                "  RX paused %,d times at the high watermark%n",
                distributor.rx().read(Metric.PAUSES));
        out.println("  rx " + distributor.rx().stats());
        out.println("  tx " + distributor.tx().stats());
        out.println("Verified: the same packets, verdicts and order as on one thread.");
    }

    private static Wire onOneThread(Traffic traffic, int packets) {
        Wire wire = new Wire();
        for (long sequence = 0; sequence < packets; sequence++) {
            Verdict verdict = Blocklist.verdictFor(traffic.nameOf(sequence));
            if (verdict != Verdict.DROP) {
                wire.send(sequence, verdict);
            }
        }
        return wire;
    }
}
