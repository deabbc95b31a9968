package io.ringflow.examples.enrich;

import io.netty.buffer.PoolArenaMetric;
import io.netty.buffer.PooledByteBufAllocator;
import io.netty.resolver.NoopAddressResolverGroup;
import java.net.SocketAddress;
import java.time.Duration;
import reactor.core.publisher.Mono;
import reactor.netty.http.client.HttpClient;
import reactor.netty.resources.ConnectionProvider;

/** Fetches profiles into buffers of its own pool, so that it can tell whether they all came back. */
final class ProfileClient implements AutoCloseable {
    /** One heap arena and no thread caches, since an arena counts a cached buffer as still in use. */
    private final PooledByteBufAllocator allocator = new PooledByteBufAllocator(false, 1, 0, 8192, 9, 0, 0, false);

    private final ConnectionProvider connections;
    private final HttpClient http;

    ProfileClient(SocketAddress server, int concurrency) {
        connections = ConnectionProvider.create("profiles", concurrency);
        http = HttpClient.create(connections)
                .remoteAddress(() -> server)
                .resolver(NoopAddressResolverGroup.INSTANCE)
                .responseTimeout(Duration.ofSeconds(30));
    }

    /** The buffer is taken last of all, so no operator comes between it and the stage that will own it. */
    Mono<Profile> fetch(int id) {
        return http.get()
                .uri("/profiles/" + id)
                .responseContent()
                .aggregate()
                .asByteArray()
                .map(bytes -> new Profile(id, allocator.heapBuffer(bytes.length).writeBytes(bytes)));
    }

    long buffersInUse() {
        return allocator.metric().heapArenas().stream()
                .mapToLong(PoolArenaMetric::numActiveAllocations)
                .sum();
    }

    @Override
    public void close() {
        connections.disposeLater().block();
    }
}
