package io.ringflow.kafka;

/** Reads what the options do not show outside their package. */
public final class Options {
    private Options() {}

    public static int windowOf(KafkaOptions options) {
        return options.window();
    }
}
