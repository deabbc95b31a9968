package io.ringflow.examples.ingest;

import io.ringflow.examples.Example;
import io.ringflow.examples.Failure;
import io.ringflow.examples.Numbers;
import io.ringflow.examples.Threads;
import io.ringflow.monitor.Metric;
import io.ringflow.reactor.RingFlux;
import io.ringflow.reactor.StageMonitor;
import io.ringflow.ring.Watermarks;
import io.ringflow.stream.RingSink;
import java.io.IOException;
import java.io.PrintStream;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import reactor.core.scheduler.Schedulers;

/** {@code examples/run ingest [LINES [CLIENTS]]}: clients, TCP, reader threads, a sink, bursts, a slow store. */
public final class IngestExample implements Example {
    private static final int MAX_BATCH = 500;

    IngestExample() {}

    public static void main(String[] arguments) {
        Example.launch("ingest", new IngestExample(), arguments);
    }

    @Override
    public void run(List<String> arguments, PrintStream out) throws Exception {
        Numbers numbers = new Numbers(arguments, "LINES", "CLIENTS");
        int linesEach = numbers.get("LINES", 100_000, 1, 100_000_000);
        int clients = numbers.get("CLIENTS", 4, 1, LineServer.MAX_CLIENTS);
        long total = (long) linesEach * clients;

        RingSink<String> sink =
                RingSink.builder(4096).watermarks(Watermarks.of(1024, 3072)).build();
        StageMonitor monitor = StageMonitor.create();
        SlowStore store = new SlowStore(clients);
        Dashboard dashboard = new Dashboard(out, total, sink, monitor);

        // The store blocks, so it has an elastic thread. Batches grow by themselves when it falls behind.
        CompletableFuture<Void> stored = RingFlux.from(sink)
                .transform(RingFlux.monitored(
                        monitor,
                        RingFlux.burstsOn(
                                Schedulers.boundedElastic(), Watermarks.of(MAX_BATCH, 2 * MAX_BATCH), MAX_BATCH)))
                .doOnNext(store::write)
                .doOnNext(batch -> dashboard.showStored(store.lines()))
                .then()
                .toFuture();

        String refusal;
        try (LineServer server = new LineServer(sink)) {
            refusal = sendOverlongLine(server);
            sendLines(server, clients, linesEach, dashboard);
        } finally {
            sink.complete();
            // If the store has failed, that is why the clients did, and is the failure to report.
            stored.get();
        }

        Failure.checkEqual("the number of lines stored", store.lines(), total);
        out.printf(
                "The readers paused %,d times, and the store took %,d batches.%n",
                sink.read(Metric.PAUSES), store.batches());
        out.println("A client with an overlong line was told: " + refusal);
        out.printf("Verified: all %,d lines arrived once, each client's in order.%n", total);
    }

    private static void sendLines(LineServer server, int clients, int linesEach, Dashboard dashboard)
            throws InterruptedException, ExecutionException {
        Threads.runAll(IntStream.range(0, clients)
                .<Threads.Task>mapToObj(client -> () -> {
                    Stream<String> lines = IntStream.range(0, linesEach).mapToObj(number -> {
                        dashboard.countSent();
                        return SlowStore.line(client, number);
                    });
                    expectReply("OK " + linesEach, Client.send(server.address(), lines));
                })
                .toList());
    }

    private static String sendOverlongLine(LineServer server) throws IOException {
        String reply = Client.send(server.address(), Stream.of("x".repeat(LineReader.MAX_LENGTH + 1)));
        expectReply("REFUSED line 1 is longer", reply);
        return reply;
    }

    private static void expectReply(String start, String reply) {
        if (!reply.startsWith(start)) {
            throw Failure.of("expected the reply '" + start + "', but got '" + reply + "'");
        }
    }
}
