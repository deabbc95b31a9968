package io.ringflow.examples.webflux;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.micrometer.core.instrument.MeterRegistry;
import io.netty.util.ResourceLeakDetector;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.net.Socket;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.context.ConfigurableApplicationContext;

/** All tests share one service, and each must leave it idle, with no buffer leaked and nothing logged. */
class OrderServiceTest {
    private static final String LONG_LINES = Client.ndjson(SelfCheck.orders(0, 50, 3000));

    private static ConfigurableApplicationContext service;
    private static Client client;
    private static Log log;

    @BeforeAll
    static void start() {
        service = OrderService.start(0);
        client = new Client(OrderService.portOf(service));
        log = Log.capture();
        assertThat(ResourceLeakDetector.getLevel()).isEqualTo(ResourceLeakDetector.Level.PARANOID);
    }

    @AfterAll
    static void stop() {
        service.close();
    }

    @AfterEach
    void leavesNothingBehind() {
        // A monitor's capacity is that of its running subscriptions.
        for (String stage : List.of("upload", "parse", "enrich", "total", "store")) {
            Client.await("the end of '" + stage + "'", () -> gauge("capacity", stage) == 0);
        }
        Client.await("the feed to empty", () -> gauge("held", "feed") == 0);
        assertThat(log.drain()).isEmpty();
    }

    @Test
    void aLeakIsDetected() {
        String hint = Log.leakOneBuffer();

        assertThat(log.drain()).singleElement().asString().contains("LEAK", hint);
    }

    @Test
    void passesItsSelfCheck() throws IOException {
        ByteArrayOutputStream report = new ByteArrayOutputStream();

        new SelfCheck(client, new PrintStream(report, true, UTF_8)).run();

        assertThat(report.toString(UTF_8))
                .containsSubsequence("parse", "enrich", "total", "store", "feed", "metrics", "Verified");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "{\"id\":",
                "null",
                "[]",
                "{\"id\":1,\"cents\":1}",
                "{\"id\":1,\"customer\":\"../a\",\"cents\":1}"
            })
    void namesABadLineAfterAnsweringThoseBeforeIt(String bad) {
        String good = Client.ndjson(SelfCheck.orders(0, 20, 0));

        List<String> answers = client.post("/orders/parse", good + "\n" + bad + "\n" + good, String.class);

        assertThat(answers).hasSize(21).startsWith(good.lines().toArray(String[]::new));
        assertThat(answers.get(20)).startsWith("{\"line\":22,\"error\":");
    }

    @Test
    void namesALineThatIsTooLong() {
        List<String> answers = client.post("/orders/parse", LONG_LINES + "x".repeat(300_000), String.class);

        assertThat(answers).hasSize(51).endsWith("{\"line\":51,\"error\":\"longer than 262144 bytes\"}");
    }

    @ParameterizedTest
    @CsvSource({"enrich, 51", "total, 51", "publish, 1"})
    void answersABadLineThatALongUploadFollows(String feature, int count) {
        List<String> answers =
                client.post("/orders/" + feature, LONG_LINES + "oops\n" + LONG_LINES.repeat(10), String.class);

        assertThat(answers).hasSize(count).last().asString().contains("\"line\":51", "oops");
    }

    @Test
    void storesEveryRowBeforeABadLine() {
        long before = client.rows();

        List<String> answers =
                client.post("/orders/store", Client.ndjson(SelfCheck.orders(0, 250, 0)) + "oops\n", String.class);

        assertThat(answers).last().asString().contains("\"line\":251");
        assertThat(client.rows() - before).isEqualTo(250);
    }

    @Test
    void storesALoneOrderWhileTheUploadStaysOpen() throws Exception {
        try (Upload upload = new Upload(client, "/orders/store")) {
            upload.send(Client.ndjson(SelfCheck.orders(0, 1, 0)));

            upload.readThrough("{\"rows\":1}");
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void leaksNothingWhenAClientLeavesInMidLine(boolean reset) throws Exception {
        try (Upload upload = new Upload(client, "/orders/parse")) {
            upload.resetOnClose(reset);
            upload.send(Client.ndjson(SelfCheck.orders(7, 1, 0)) + "{\"id\":8,");
            upload.readThrough("\"id\":7");
        }
    }

    @Test
    void releasesTheHeldBuffersWhenAClientThatReadsNoAnswersLeaves() throws Exception {
        double before = discardedBuffers();
        try (Upload upload = new Upload(client, "/orders/parse")) {
            upload.keepSending(LONG_LINES);
            awaitStall();
        }

        Client.await("the held buffers to be discarded", () -> discardedBuffers() > before);
    }

    @ParameterizedTest
    @ValueSource(strings = {"parse", "enrich", "total", "store"})
    void leaksNothingWhenClientsLeaveInMidAnswer(String feature) throws Exception {
        Random random = new Random(1);
        for (int round = 0; round < Integer.getInteger("ringflow.disconnects", 10); round++) {
            try (Upload upload = new Upload(client, "/orders/" + feature)) {
                upload.resetOnClose(random.nextBoolean());
                upload.keepSending(LONG_LINES);
                for (int answers = 1 + random.nextInt(3); answers > 0; answers--) {
                    upload.readThrough("}\n");
                }
            }
        }
    }

    @Test
    void leaksNothingWhenListenersLeaveTheFeed() throws Exception {
        try (Socket stalled = client.stalledListener();
                Upload upload = new Upload(client, "/orders/publish")) {
            double before = counter("skipped", "feed");
            upload.keepSending(LONG_LINES);
            Client.await("the listener to stall", () -> counter("skipped", "feed") > before);
            for (int round = 0; round < 5; round++) {
                try (Socket brief = client.open("GET", "/orders/feed")) {
                    Client.readThrough(brief, "data:");
                }
            }
            stalled.setSoLinger(true, 0);
        }
    }

    /** Waits until the stage holds buffers, and the parser has emitted nothing for many polls in a row. */
    private static void awaitStall() {
        AtomicLong awaited = new AtomicLong();
        AtomicLong stillPolls = new AtomicLong();
        Client.await("the upload to stall", () -> {
            long now = gauge("awaited", "parse");
            boolean still = awaited.getAndSet(now) == now && gauge("held", "upload") > 0;
            return stillPolls.updateAndGet(polls -> still ? polls + 1 : 0) >= 40;
        });
    }

    private static double discardedBuffers() {
        return counter("discarded", "upload");
    }

    private static long gauge(String meter, String stage) {
        return (long) service.getBean(MeterRegistry.class)
                .get("ringflow." + meter)
                .tag("name", stage)
                .gauge()
                .value();
    }

    private static double counter(String meter, String stage) {
        return service.getBean(MeterRegistry.class)
                .get("ringflow." + meter)
                .tag("name", stage)
                .functionCounter()
                .count();
    }
}
