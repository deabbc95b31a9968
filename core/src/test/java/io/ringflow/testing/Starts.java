package io.ringflow.testing;

import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;

/** First positions and sequence numbers from which a short run crosses a point where arithmetic can go wrong. */
public final class Starts {
    private Starts() {}

    /** Just short of 2^31, 2^32, 2^62, 2^63 and 2^64. */
    public static Arbitrary<Long> justShortOfAWrap() {
        return Arbitraries.of(0L, 1L << 31, 1L << 32, 1L << 62, Long.MIN_VALUE)
                .flatMap(wrap -> Arbitraries.longs().between(0, 40).map(gap -> wrap - gap));
    }
}
