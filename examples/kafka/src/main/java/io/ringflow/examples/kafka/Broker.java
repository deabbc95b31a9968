package io.ringflow.examples.kafka;

import io.ringflow.examples.Failure;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Properties;
import kafka.server.KafkaConfig;
import kafka.server.KafkaRaftServer;
import kafka.tools.StorageTool;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.utils.Time;

/** A real single-node KRaft cluster in this process, on loopback. */
public final class Broker implements AutoCloseable {
    /** Half the least that a broker allows by default, so that a dead consumer is soon missed. */
    public static final int SESSION_MILLIS = 3000;

    static final int HEARTBEAT_MILLIS = 200;

    private final String address;
    private final Properties settings;
    private KafkaRaftServer server;

    /** Starts it, with its files in the directory. */
    public Broker(Path directory) throws IOException {
        String controller;
        // Both are open at once, so that the two ports differ.
        try (ServerSocket first = freePort();
                ServerSocket second = freePort()) {
            address = addressOf(first);
            controller = addressOf(second);
        }
        settings = settings(address, controller, directory.resolve("data"));
        format(settings, directory.resolve("server.properties"));
        server = start(settings);
    }

    private static KafkaRaftServer start(Properties settings) {
        KafkaRaftServer server = new KafkaRaftServer(KafkaConfig.fromProps(settings, false), Time.SYSTEM);
        server.startup();
        return server;
    }

    /** Starts it again after {@link #close}, with the same files and address. */
    public void restart() {
        server = start(settings);
    }

    private static ServerSocket freePort() throws IOException {
        return new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
    }

    private static String addressOf(ServerSocket socket) {
        String host = socket.getInetAddress().getHostAddress();
        return (host.contains(":") ? "[" + host + "]" : host) + ":" + socket.getLocalPort();
    }

    private static Properties settings(String address, String controller, Path data) {
        Properties settings = new Properties();
        settings.setProperty("process.roles", "broker,controller");
        settings.setProperty("node.id", "1");
        settings.setProperty("listeners", "PLAINTEXT://" + address + ",CONTROLLER://" + controller);
        settings.setProperty("controller.listener.names", "CONTROLLER");
        settings.setProperty("controller.quorum.voters", "1@" + controller);
        settings.setProperty("log.dirs", data.toString());
        settings.setProperty("log.cleaner.dedupe.buffer.size", Integer.toString(2 << 20));
        settings.setProperty("offsets.topic.replication.factor", "1");
        settings.setProperty("offsets.topic.num.partitions", "1");
        settings.setProperty("group.initial.rebalance.delay.ms", "0");
        settings.setProperty("group.min.session.timeout.ms", Integer.toString(SESSION_MILLIS));
        settings.setProperty("group.consumer.min.heartbeat.interval.ms", Integer.toString(HEARTBEAT_MILLIS));
        settings.setProperty("group.consumer.heartbeat.interval.ms", Integer.toString(HEARTBEAT_MILLIS));
        settings.setProperty("transaction.state.log.replication.factor", "1");
        settings.setProperty("transaction.state.log.min.isr", "1");
        settings.setProperty("transaction.state.log.num.partitions", "1");
        settings.setProperty("log.cleaner.backoff.ms", "500");
        // A restart waits until the controller has given up on the broker's last life.
        settings.setProperty("broker.session.timeout.ms", Integer.toString(SESSION_MILLIS));
        settings.setProperty("broker.heartbeat.interval.ms", Integer.toString(HEARTBEAT_MILLIS));
        settings.setProperty("controlled.shutdown.enable", "false");
        return settings;
    }

    /** As {@code kafka-storage.sh format} does. */
    private static void format(Properties settings, Path file) throws IOException {
        try (OutputStream output = Files.newOutputStream(file)) {
            settings.store(output, null);
        }
        String[] command = {
            "format",
            "--config",
            file.toString(),
            "--cluster-id",
            Uuid.randomUuid().toString()
        };
        int status = StorageTool.execute(command, new PrintStream(OutputStream.nullOutputStream()));
        Failure.checkEqual("the status of formatting the broker's storage", status, 0);
    }

    /** Returns it as HOST:PORT. */
    public String address() {
        return address;
    }

    @Override
    public void close() {
        server.shutdown();
        server.awaitShutdown();
    }
}
