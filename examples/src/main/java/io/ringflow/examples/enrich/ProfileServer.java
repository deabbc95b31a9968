package io.ringflow.examples.enrich;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.time.Duration;
import java.util.Objects;
import java.util.function.IntFunction;
import reactor.core.publisher.Mono;
import reactor.netty.DisposableServer;
import reactor.netty.http.server.HttpServer;

/** An HTTP server on loopback that answers {@code GET /profiles/ID} after a delay. */
final class ProfileServer implements AutoCloseable {
    private final DisposableServer server;

    /** Each answer waits for the Mono of its id to complete. */
    ProfileServer(IntFunction<Mono<?>> delays) {
        server = HttpServer.create()
                .bindAddress(() -> new InetSocketAddress(InetAddress.getLoopbackAddress(), 0))
                .route(routes -> routes.get("/profiles/{id}", (request, response) -> {
                    int id = Integer.parseInt(Objects.requireNonNull(request.param("id")));
                    return response.sendString(delays.apply(id).thenReturn(profileOf(id)));
                }))
                .bindNow();
    }

    /** 5 ms, and 200 ms for one id in a hundred. */
    static Mono<?> slowTail(int id) {
        return Mono.delay(Duration.ofMillis(id % 100 == 0 ? 200 : 5));
    }

    static String profileOf(int id) {
        return "{\"id\":" + id + ",\"name\":\"user" + id + "\"}";
    }

    SocketAddress address() {
        return server.address();
    }

    @Override
    public void close() {
        server.disposeNow();
    }
}
