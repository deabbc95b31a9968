package io.ringflow.examples.pipe;

import io.ringflow.examples.Example;
import io.ringflow.examples.Failure;
import io.ringflow.examples.Numbers;
import io.ringflow.examples.Scratch;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Path;
import java.util.List;

/** {@code examples/run pipe [MESSAGES]}. It starts the two {@link Ends}, kills and restarts each, and watches. */
public final class PipeExample implements Example {
    private static final int HEAP_MEGABYTES = 16;
    private static final int MESSAGES_IN_THE_RING = Ends.LANE_BYTES / (Ends.MESSAGE_BYTES + 8);
    private static final int PATIENCE_MILLIS = 30_000;

    private long greatestLead;

    PipeExample() {}

    public static void main(String[] arguments) {
        Example.launch("pipe", new PipeExample(), arguments);
    }

    @Override
    public void run(List<String> arguments, PrintStream out) throws Exception {
        int messages = new Numbers(arguments, "MESSAGES").get("MESSAGES", 30_000, 1000, 100_000_000);
        try (Scratch scratch = Scratch.directory();
                Side writer = new Side("writer", scratch.path(), messages);
                Side reader = new Side("reader", scratch.path(), messages)) {
            Counts counts = new Counts(scratch.path());
            out.printf(
                    "A quick writer sends %,d messages of %,d bytes to a slow reader. Each has a heap of %d MB.%n",
                    messages, Ends.MESSAGE_BYTES, HEAP_MEGABYTES);
            List<Side> victims = List.of(writer, reader, writer, reader);
            for (int kill = 0; kill < victims.size(); kill++) {
                watch(counts, messages * (kill + 1L) / (victims.size() + 1), writer, reader);
                victims.get(kill).killAndRestart();
                out.printf(
                        "  Killed the %s after %,d messages, and started another%n",
                        victims.get(kill).role, counts.handled.get());
            }
            watch(counts, messages, writer, reader);
            if (greatestLead > MESSAGES_IN_THE_RING) {
                throw Failure.of("the writer got " + greatestLead + " messages ahead");
            }
            out.printf("The reader's demand kept the writer's source within %d messages of it.%n", greatestLead);
            out.printf(
                    "Verified: all %,d came whole and in order, and %d came twice.%n",
                    counts.handled.get(), counts.repeated.get());
        }
    }

    private void watch(Counts counts, long goal, Side... sides) throws InterruptedException {
        for (long handled = 0, stalledMillis = 0; handled < goal; Thread.sleep(1)) {
            long asked = counts.asked.get();
            long before = handled;
            handled = counts.handled.get();
            greatestLead = Math.max(greatestLead, asked - handled);
            stalledMillis = handled == before ? stalledMillis + 1 : 0;
            if (stalledMillis > PATIENCE_MILLIS) {
                throw Failure.of("message " + handled + " never came");
            }
            List.of(sides).forEach(Side::checkHealth);
        }
    }

    private static final class Side implements AutoCloseable {
        private final String role;
        private final ProcessBuilder command;
        private Process process;

        Side(String role, Path directory, int messages) throws IOException {
            this.role = role;
            command = new ProcessBuilder(
                            Path.of(System.getProperty("java.home"), "bin", "java")
                                    .toString(),
                            "-Xms8m",
                            "-Xmx" + HEAP_MEGABYTES + "m",
                            "-cp",
                            System.getProperty("java.class.path"),
                            Ends.class.getName(),
                            role,
                            directory.toString(),
                            Integer.toString(messages))
                    .redirectError(ProcessBuilder.Redirect.INHERIT);
            process = command.start();
        }

        void killAndRestart() throws IOException {
            close();
            process = command.start();
        }

        void checkHealth() {
            if (!process.isAlive()) {
                Failure.checkEqual("the exit status of the " + role, process.exitValue(), 0);
            }
        }

        /** On Unix this is {@code kill -9}. */
        @Override
        public void close() {
            process.destroyForcibly().onExit().join();
        }
    }
}
