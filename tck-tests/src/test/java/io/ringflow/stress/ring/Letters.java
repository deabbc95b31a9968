package io.ringflow.stress.ring;

import io.ringflow.ring.Ring;
import java.util.Arrays;
import java.util.Objects;

/** Moves letters through a ring, so that an outcome reads as a word. A dash stands for no item. */
final class Letters {
    private static final String NONE = "-";

    private Letters() {}

    static boolean enqueueBulk(Ring<Character> ring, String letters) {
        Character[] items = new Character[letters.length()];
        Arrays.setAll(items, letters::charAt);
        return ring.enqueueBulk(items, 0, items.length).accepted();
    }

    static String dequeue(Ring<Character> ring) {
        return Objects.toString(ring.dequeue(), NONE);
    }

    static String dequeueBurst(Ring<Character> ring, int max) {
        Character[] out = new Character[max];
        StringBuilder letters = new StringBuilder();
        for (int index = 0, count = ring.dequeueBurst(out, 0, max); index < count; index++) {
            letters.append(out[index]);
        }
        return letters.isEmpty() ? NONE : letters.toString();
    }

    static String drain(Ring<Character> ring) {
        return dequeueBurst(ring, ring.capacity());
    }
}
