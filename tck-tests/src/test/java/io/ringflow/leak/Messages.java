package io.ringflow.leak;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.SplittableRandom;

/** Items as a mapped ring's messages. Each starts with its number, from which its length and its other bytes follow. */
record Messages(Ledger ledger, int maxLength) {
    byte[] of(int number) {
        SplittableRandom random = new SplittableRandom(number);
        byte[] message = new byte[random.nextInt(Integer.BYTES, maxLength + 1)];
        random.nextBytes(message);
        ByteBuffer.wrap(message).putInt(number);
        return message;
    }

    /** Reports a message that is not as it was written. */
    int numberOf(byte[] message) {
        int number = ByteBuffer.wrap(message).getInt();
        if (!Arrays.equals(message, of(number))) {
            ledger.report("Message " + number + " is damaged");
        }
        return number;
    }
}
