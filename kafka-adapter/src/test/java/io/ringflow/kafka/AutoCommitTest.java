package io.ringflow.kafka;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import java.io.IOException;
import java.lang.reflect.Proxy;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Mono;

/** Real clients, so these fail if a new one keeps the setting elsewhere. Their broker is a socket that never answers. */
class AutoCommitTest extends Fixture {
    @AutoClose
    private final ServerSocket silent = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());

    AutoCommitTest() throws IOException {}

    private Consumer<String, String> newClient(String protocol, Map<String, Object> more) {
        Map<String, Object> settings = new HashMap<>(more);
        String host = silent.getInetAddress().getHostAddress();
        settings.put("bootstrap.servers", (host.contains(":") ? "[" + host + "]" : host) + ":" + silent.getLocalPort());
        settings.put("group.id", "group");
        settings.put("group.protocol", protocol);
        return new KafkaConsumer<>(settings, new StringDeserializer(), new StringDeserializer()) {
            @Override
            public void close(CloseOptions options) {
                super.close(CloseOptions.timeout(Duration.ZERO));
            }
        };
    }

    /** As tracing libraries wrap one. */
    @SuppressWarnings("unchecked")
    private static Consumer<String, String> wrapped(Consumer<String, String> client) {
        return (Consumer<String, String>) Proxy.newProxyInstance(
                Consumer.class.getClassLoader(),
                new Class<?>[] {Consumer.class},
                (proxy, method, arguments) -> method.invoke(client, arguments));
    }

    private Throwable endOfAStoppedRun(Consumer<String, String> client) {
        stop.tryEmitEmpty();
        return RingKafka.consume(() -> client, List.of("topic"), record -> Mono.empty(), options(1))
                .toFuture()
                .handle((nothing, error) -> error)
                .join();
    }

    @ParameterizedTest
    @CsvSource({"classic,false", "classic,true", "consumer,false", "consumer,true"})
    void aSuppliedConsumerThatLeavesItAtKafkasDefaultIsRefusedAndClosed(String protocol, boolean isWrapped) {
        Consumer<String, String> client = newClient(protocol, Map.of());

        assertThat(endOfAStoppedRun(isWrapped ? wrapped(client) : client))
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessageContaining("enable.auto.commit=false");
        assertThatIllegalStateException().isThrownBy(client::subscription).withMessageContaining("closed");
    }

    @ParameterizedTest
    @ValueSource(strings = {"classic", "consumer"})
    void oneThatTurnsItOffIsAccepted(String protocol) {
        assertThat(endOfAStoppedRun(wrapped(newClient(protocol, Map.of("enable.auto.commit", false)))))
                .isNull();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void oneThatHidesItLosesNothingAtARevocationOrAStop(boolean revoked) {
        start(options(1).withGrace(Duration.ZERO), 0);
        consumer.send(0, 0, "a", "b", "c");
        finish("0@0");
        awaitCommit(0, 1);
        consumer.autoCommitsAtClose = true;

        consumer.inPoll(consumer::autoCommit).join();
        if (revoked) {
            consumer.own().join();
        }
        stop.tryEmitEmpty();

        assertThat(awaitEnd()).isNull();
        assertThat(consumer.committedOffset(0)).isOne();
    }
}
