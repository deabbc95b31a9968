package io.ringflow.examples.ingest;

import static io.ringflow.examples.Programs.await;
import static io.ringflow.examples.Programs.outputOf;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ringflow.examples.Threads;
import io.ringflow.monitor.Metric;
import io.ringflow.reactor.RingFlux;
import io.ringflow.ring.Watermarks;
import io.ringflow.stream.RingSink;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.Socket;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class IngestTest {
    private final RingSink<String> sink =
            RingSink.builder(100).watermarks(Watermarks.of(2, 10)).build();

    @ParameterizedTest
    @CsvSource({"1, 1", "5000, 4", "200, 64"})
    void everyLineArrives(String lines, String clients) throws Exception {
        assertThat(outputOf(new IngestExample(), lines, clients)).contains("live heap", "REFUSED", "Verified");
    }

    @Test
    void aReaderStopsAtHighWaterAndGoesOnAtLow() throws Exception {
        List<String> lines = IntStream.range(0, 20_000)
                .mapToObj(number -> SlowStore.line(0, number))
                .toList();
        try (LineServer server = new LineServer(sink)) {
            Threads.runAll(List.of(
                    () -> {
                        assertThat(Client.send(server.address(), lines.stream()))
                                .isEqualTo("OK 20000");
                        sink.complete();
                    },
                    () -> {
                        await(() -> sink.read(Metric.PAUSES) > 0 && aReaderIsParked());
                        assertThat(sink.size()).isEqualTo(10);
                        assertThat(received()).isEqualTo(lines);
                    }));
        }
    }

    @Test
    void anOverlongLineIsRefusedWhileItsClientIsStillSendingAndOthersGoOn() throws IOException {
        String longest = "x".repeat(LineReader.MAX_LENGTH);
        try (LineServer server = new LineServer(sink)) {
            assertThat(Client.send(server.address(), Stream.of(longest, longest + "x", "y".repeat(4_000_000))))
                    .startsWith("REFUSED line 2 is longer than 1024 bytes");
            assertThat(Client.send(server.address(), Stream.of("next"))).isEqualTo("OK 1");
        }

        assertThat(received()).containsExactly(longest, "next");
    }

    @Test
    void aClientThatVanishesKeepsItsWholeLines() throws Exception {
        try (LineServer server = new LineServer(sink)) {
            try (Socket socket = new Socket()) {
                socket.connect(server.address());
                socket.getOutputStream().write("whole\npart".getBytes(UTF_8));
                await(() -> sink.size() == 1);
                socket.setSoLinger(true, 0);
            }
            assertThat(Client.send(server.address(), Stream.of("next"))).isEqualTo("OK 1");
        }

        assertThat(received()).containsExactly("whole", "next");
    }

    @Test
    void clientsAreToldWhenTheStoreHasGone() throws IOException {
        RingFlux.from(sink).subscribe().dispose();
        try (LineServer server = new LineServer(sink)) {
            assertThat(Client.send(server.address(), Stream.of("late"))).startsWith("REFUSED line 1 came after");
        }
    }

    @Test
    void linesMayBeEmptyOrUnterminated() throws IOException {
        LineReader reader = new LineReader(new ByteArrayInputStream("\ncafé\nlast".getBytes(UTF_8)));

        assertThat(new String[] {reader.next(), reader.next(), reader.next(), reader.next()})
                .containsExactly("", "café", "last", null);
    }

    @Test
    void theStoreNoticesAMissingLine() {
        assertThatThrownBy(() -> new SlowStore(1).write(List.of(SlowStore.line(0, 1))))
                .hasMessageContaining("expected line 0 of client 0");
    }

    private List<String> received() {
        return RingFlux.from(sink).collectList().block();
    }

    private static boolean aReaderIsParked() {
        return Thread.getAllStackTraces().keySet().stream()
                .anyMatch(thread -> thread.getName().equals("reader") && thread.getState() == Thread.State.WAITING);
    }
}
