package io.ringflow.examples.ingest;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ringflow.stream.OfferResult;
import io.ringflow.stream.RingSink;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketAddress;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;

/**
 * A TCP server with a thread for each client, which pushes the client's lines into a sink. At high water the threads
 * stop reading, the socket buffers fill, and TCP itself holds the clients back.
 *
 * <p>A client sends lines, closes its half of the connection, and gets one line in reply: {@code OK} or {@code REFUSED}.
 */
final class LineServer implements AutoCloseable {
    static final int MAX_CLIENTS = 64;

    /** Left alone, the system grows socket buffers to megabytes, and clients feel a pause that much later. */
    static final int SOCKET_BUFFER_BYTES = 128 * 1024;

    private final RingSink<String> sink;
    private final ServerSocket listener = new ServerSocket();
    private final Semaphore places = new Semaphore(MAX_CLIENTS);
    private final Set<Socket> clients = ConcurrentHashMap.newKeySet();
    private final Thread acceptor = new Thread(this::acceptClients, "acceptor");

    LineServer(RingSink<String> sink) throws IOException {
        this.sink = sink;
        listener.setReceiveBufferSize(SOCKET_BUFFER_BYTES);
        listener.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), MAX_CLIENTS);
        acceptor.start();
    }

    SocketAddress address() {
        return listener.getLocalSocketAddress();
    }

    private void acceptClients() {
        try {
            while (true) {
                places.acquire();
                Socket client = listener.accept();
                clients.add(client);
                new Thread(() -> serve(client), "reader").start();
            }
        } catch (IOException | InterruptedException failure) {
            if (!listener.isClosed()) {
                sink.error(failure);
            }
        }
    }

    private void serve(Socket client) {
        try (client) {
            String reply = pushLines(new LineReader(client.getInputStream()));
            client.getOutputStream().write((reply + "\n").getBytes(UTF_8));
            client.shutdownOutput();
            // Closing with input unread would reset the connection, and the client might never see a refusal.
            client.getInputStream().transferTo(OutputStream.nullOutputStream());
        } catch (IOException | InterruptedException gone) {
            // The lines it finished are in the sink, and the other clients go on.
        } finally {
            clients.remove(client);
            places.release();
        }
    }

    private String pushLines(LineReader lines) throws IOException, InterruptedException {
        long accepted = 0;
        try {
            for (String line; (line = lines.next()) != null; accepted++) {
                // Several readers may pass the high mark together, so this parks if need be where offer would refuse.
                OfferResult result = sink.put(line);
                if (result == OfferResult.CLOSED) {
                    return refusal(accepted, "came after the server stopped taking lines");
                }
                if (result == OfferResult.HIGH_WATER) {
                    sink.whenWritable().toCompletableFuture().join();
                }
            }
            return "OK " + accepted;
        } catch (LineReader.TooLongException tooLong) {
            return refusal(accepted, "is longer than " + LineReader.MAX_LENGTH + " bytes");
        }
    }

    private static String refusal(long accepted, String reason) {
        return "REFUSED line " + (accepted + 1) + " " + reason + "; only the lines before it were accepted";
    }

    /** Completes the sink, which frees every paused reader. What it has accepted still comes out. */
    @Override
    public void close() throws IOException {
        listener.close();
        acceptor.interrupt();
        sink.complete();
        for (Socket client : clients) {
            client.close();
        }
    }
}
