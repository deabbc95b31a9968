package io.ringflow.examples.webflux;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.springframework.http.MediaType.APPLICATION_NDJSON;

import io.ringflow.examples.Failure;
import java.io.IOException;
import java.net.Socket;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.stream.Collectors;
import org.springframework.core.ParameterizedTypeReference;
import org.springframework.http.codec.ServerSentEvent;
import org.springframework.web.reactive.function.client.WebClient;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import tools.jackson.databind.json.JsonMapper;

/** The calls that the self-check and the tests make. */
final class Client {
    static final Duration PATIENCE = Duration.ofSeconds(30);

    private final int port;
    private final WebClient web;

    Client(int port) {
        this.port = port;
        this.web = WebClient.create("http://" + OrderService.HOST + ":" + port);
    }

    static String ndjson(List<Order> orders) {
        return orders.stream()
                .map(order -> JsonMapper.shared().writeValueAsString(order) + "\n")
                .collect(Collectors.joining());
    }

    static void await(String what, BooleanSupplier condition) {
        long start = System.nanoTime();
        while (!condition.getAsBoolean()) {
            if (System.nanoTime() - start > PATIENCE.toNanos()) {
                throw Failure.of("gave up waiting for " + what);
            }
            LockSupport.parkNanos(5_000_000);
        }
    }

    <T> List<T> post(String path, String body, Class<T> answer) {
        return valueOf(web.post()
                .uri(path)
                .contentType(APPLICATION_NDJSON)
                .bodyValue(body)
                .retrieve()
                .bodyToFlux(answer)
                .collectList());
    }

    long rows() {
        return Long.parseLong(get("/orders/count"));
    }

    Flux<ServerSentEvent<Order>> feed() {
        return web.get()
                .uri("/orders/feed")
                .retrieve()
                .bodyToFlux(new ParameterizedTypeReference<ServerSentEvent<Order>>() {});
    }

    /** Reads one of Ringflow's meters from the page that Prometheus would scrape. */
    long meter(String meter, String name) {
        String series = "ringflow_" + meter + "{name=\"" + name + "\"} ";
        return get("/actuator/prometheus")
                .lines()
                .filter(line -> line.startsWith(series))
                .map(line -> (long) Double.parseDouble(line.substring(series.length())))
                .findFirst()
                .orElseThrow(() -> Failure.of("there is no meter " + series));
    }

    /** Returns a bare socket, which unlike an HTTP client reads nothing unless it is told to. */
    Socket open(String method, String path, String... headers) throws IOException {
        Socket socket = new Socket();
        socket.setReceiveBufferSize(4096);
        socket.setSoTimeout((int) PATIENCE.toMillis());
        socket.connect(OrderService.addressAt(port));
        StringBuilder request =
                new StringBuilder(method + " " + path + " HTTP/1.1\r\nHost: " + OrderService.HOST + "\r\n");
        for (String header : headers) {
            request.append(header).append("\r\n");
        }
        socket.getOutputStream().write((request + "\r\n").getBytes(UTF_8));
        return socket;
    }

    /** Starts a chunked upload, and sends none of it. */
    Socket upload(String path) throws IOException {
        return open("POST", path, "Content-Type: application/x-ndjson", "Transfer-Encoding: chunked");
    }

    /** Returns a client of the feed that is subscribed, and reads no more. */
    Socket stalledListener() throws IOException {
        Socket socket = open("GET", "/orders/feed");
        readThrough(socket, ":alive");
        return socket;
    }

    static void readThrough(Socket socket, String text) throws IOException {
        StringBuilder seen = new StringBuilder();
        while (seen.indexOf(text, seen.length() - text.length()) < 0) {
            int next = socket.getInputStream().read();
            if (next < 0) {
                throw Failure.of("the answer ended without " + text + ": " + seen);
            }
            seen.append((char) next);
        }
    }

    private String get(String path) {
        return valueOf(web.get().uri(path).retrieve().bodyToMono(String.class));
    }

    private static <T> T valueOf(Mono<T> answer) {
        return answer.blockOptional(PATIENCE).orElseThrow(() -> Failure.of("the answer is empty"));
    }
}
