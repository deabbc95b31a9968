package io.ringflow.examples.gzip;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.Random;
import java.util.zip.GZIPInputStream;

final class Samples {
    private Samples() {}

    static byte[] noise(int length) {
        byte[] bytes = new byte[length];
        new Random(length).nextBytes(bytes);
        return bytes;
    }

    /** Phrases from a small stock, so that a block compresses well only if it knows what came before it. */
    static byte[] phrases(int length) {
        byte[] stock = noise(8192);
        byte[] bytes = new byte[length];
        Random random = new Random(length);
        for (int at = 0; at < length; at += 64) {
            System.arraycopy(stock, 64 * random.nextInt(128), bytes, at, Math.min(64, length - at));
        }
        return bytes;
    }

    static byte[] gunzip(byte[] compressed) throws IOException {
        try (InputStream input = new GZIPInputStream(new ByteArrayInputStream(compressed))) {
            return input.readAllBytes();
        }
    }
}
