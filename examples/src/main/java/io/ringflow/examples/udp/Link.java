package io.ringflow.examples.udp;

import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.SocketTimeoutException;
import org.jspecify.annotations.Nullable;

/** Two UDP sockets on loopback, which hear only each other. One thread sends and one receives. */
final class Link implements AutoCloseable {
    private static final int QUIET_MILLIS = 100;

    private final DatagramSocket sending = new DatagramSocket(0, InetAddress.getLoopbackAddress());
    private final DatagramSocket receiving = new DatagramSocket(0, InetAddress.getLoopbackAddress());
    private volatile boolean senderFinished;

    Link() throws IOException {
        sending.connect(receiving.getLocalSocketAddress());
        receiving.connect(sending.getLocalSocketAddress());
        receiving.setReceiveBufferSize(4 << 20);
        receiving.setSoTimeout(QUIET_MILLIS);
    }

    void send(Datagram datagram) throws IOException {
        sending.send(new DatagramPacket(datagram.encode(), Datagram.BYTES));
    }

    /** UDP has no end of stream, and a datagram that announced one could be lost like any other. */
    void finishSending() {
        senderFinished = true;
    }

    /** Blocks for the next datagram. Returns null once the sender has finished and the line is quiet. */
    @Nullable
    Datagram receive() throws IOException {
        DatagramPacket packet = new DatagramPacket(new byte[Datagram.BYTES], Datagram.BYTES);
        while (true) {
            boolean lastChance = senderFinished;
            try {
                receiving.receive(packet);
                return Datagram.decode(packet.getData());
            } catch (SocketTimeoutException quiet) {
                if (lastChance) {
                    return null;
                }
            }
        }
    }

    @Override
    public void close() {
        sending.close();
        receiving.close();
    }
}
