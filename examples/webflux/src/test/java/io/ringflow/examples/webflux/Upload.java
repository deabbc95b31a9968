package io.ringflow.examples.webflux;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.Socket;

/** A chunked upload on a bare socket, which never ends, and reads only when it is told to. */
final class Upload implements AutoCloseable {
    private final Socket socket;
    private final Thread sender = new Thread(this::sendUntilClosed, "upload");
    private volatile String repeated = "";

    Upload(Client client, String path) throws IOException {
        socket = client.upload(path);
    }

    void send(String text) throws IOException {
        String chunk = Integer.toHexString(text.getBytes(UTF_8).length) + "\r\n" + text + "\r\n";
        socket.getOutputStream().write(chunk.getBytes(UTF_8));
    }

    void keepSending(String text) {
        repeated = text;
        sender.start();
    }

    void readThrough(String text) throws IOException {
        Client.readThrough(socket, text);
    }

    /** Makes the close a reset, as when the client is killed. */
    void resetOnClose(boolean reset) throws IOException {
        socket.setSoLinger(reset, 0);
    }

    private void sendUntilClosed() {
        try {
            while (!socket.isClosed()) {
                send(repeated);
            }
        } catch (IOException expected) {
            // The close is what ends a blocked write.
        }
    }

    @Override
    public void close() throws IOException, InterruptedException {
        socket.close();
        sender.join();
    }
}
