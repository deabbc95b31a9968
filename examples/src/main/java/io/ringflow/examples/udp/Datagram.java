package io.ringflow.examples.udp;

import java.nio.ByteBuffer;

/**
 * One message.
 *
 * @param sequence the 16-bit number, which is all that the receiver orders by
 * @param index the payload: its place in the stream, which never wraps and so can check the order
 */
record Datagram(int sequence, int index) {
    static final int BYTES = Short.BYTES + Integer.BYTES;

    /** Close to the wrap, so that even a short run crosses it. */
    static final int FIRST_SEQUENCE = 65_000;

    static Datagram at(int index) {
        return new Datagram((FIRST_SEQUENCE + index) & 0xFFFF, index);
    }

    static Datagram decode(byte[] bytes) {
        ByteBuffer buffer = ByteBuffer.wrap(bytes);
        return new Datagram(Short.toUnsignedInt(buffer.getShort()), buffer.getInt());
    }

    byte[] encode() {
        return ByteBuffer.allocate(BYTES)
                .putShort((short) sequence)
                .putInt(index)
                .array();
    }
}
