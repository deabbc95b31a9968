package io.ringflow.examples.ingest;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.Socket;
import java.net.SocketAddress;
import java.util.Iterator;
import java.util.stream.Stream;

/** A client that knows nothing of watermarks, and writes as fast as its socket lets it. */
final class Client {
    private Client() {}

    /** Returns the server's reply. */
    static String send(SocketAddress server, Stream<String> lines) throws IOException {
        try (Socket socket = new Socket()) {
            socket.setSendBufferSize(LineServer.SOCKET_BUFFER_BYTES);
            socket.connect(server);
            OutputStream output = new BufferedOutputStream(socket.getOutputStream());
            for (Iterator<String> rest = lines.iterator(); rest.hasNext(); ) {
                output.write((rest.next() + "\n").getBytes(UTF_8));
            }
            output.flush();
            socket.shutdownOutput();
            return new String(socket.getInputStream().readAllBytes(), UTF_8).strip();
        }
    }
}
