package io.ringflow.benchmarks;

import java.util.function.UnaryOperator;
import org.openjdk.jmh.infra.Blackhole;

/** Mappers that burn CPU and return their input. The names are nominal: the score of plain {@code map} is the truth. */
final class Work {
    private static final int TOKENS_170_NANOS = 90;
    private static final int TOKENS_2_MICROS = 1_050;

    static final UnaryOperator<Integer> NONE = item -> item;
    static final UnaryOperator<Integer> NANOS_170 = item -> burn(item, TOKENS_170_NANOS);
    static final UnaryOperator<Integer> MICROS_2 = item -> burn(item, TOKENS_2_MICROS);
    static final UnaryOperator<Integer> MICROS_20 = item -> burn(item, 10 * TOKENS_2_MICROS);

    /** 170 ns, except that 8 neighbours in every 1,000 items take 200 µs each. */
    static final UnaryOperator<Integer> SKEWED =
            item -> burn(item, item % 1000 < 8 ? 100 * TOKENS_2_MICROS : TOKENS_170_NANOS);

    private Work() {}

    private static Integer burn(Integer item, int tokens) {
        Blackhole.consumeCPU(tokens);
        return item;
    }
}
