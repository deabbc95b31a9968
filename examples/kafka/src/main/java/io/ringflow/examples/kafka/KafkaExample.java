package io.ringflow.examples.kafka;

import io.ringflow.examples.Example;
import io.ringflow.examples.Failure;
import io.ringflow.examples.Scratch;
import java.io.PrintStream;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutionException;

/** {@code examples/run kafka [HOST:PORT]}. */
public final class KafkaExample implements Example {
    /** The least that a broker allows by default. */
    private static final int SESSION_MILLIS = 6000;

    KafkaExample() {}

    public static void main(String[] arguments) {
        Example.launch("kafka", new KafkaExample(), arguments);
    }

    @Override
    public void run(List<String> arguments, PrintStream out) throws Exception {
        if (arguments.isEmpty()) {
            try (Scratch scratch = Scratch.directory();
                    Broker broker = new Broker(scratch.path())) {
                out.println("Started a broker on " + broker.address());
                drill(broker.address(), Broker.SESSION_MILLIS, out);
            }
        } else if (arguments.size() == 1 && arguments.get(0).matches("\\S+:[0-9]{1,5}")) {
            drill(arguments.get(0), SESSION_MILLIS, out);
        } else {
            throw Failure.usage("expected a bootstrap address as HOST:PORT, or no arguments, but got " + arguments);
        }
    }

    private static void drill(String bootstrap, int sessionMillis, PrintStream out)
            throws InterruptedException, ExecutionException {
        try (Topic topic = Topic.create(bootstrap, Map.of())) {
            new CrashDrill(topic, sessionMillis, out).run();
        }
    }
}
