package io.ringflow.ipc;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.testing.Threads;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** A JVM of its own, in one of several roles. It ends when its parent's pipe does. */
final class Child implements AutoCloseable {
    static final int LANES = 2;
    static final int LANE_BYTES = 4096;

    final Process process;

    private final BufferedReader output;

    Child(List<String> wrapper, Object... arguments) throws IOException {
        List<String> command = new ArrayList<>(wrapper);
        command.addAll(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx16m",
                "-XX:+UseSerialGC",
                "-XX:-UsePerfData",
                "-cp",
                System.getProperty("java.class.path"),
                Child.class.getName()));
        Stream.of(arguments).map(String::valueOf).forEach(command::add);
        process = new ProcessBuilder(command)
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();
        output = process.inputReader();
    }

    static Child start(Object... arguments) throws IOException {
        return new Child(List.of(), arguments);
    }

    String line() throws IOException {
        return output.readLine();
    }

    void signal(String name) throws IOException, InterruptedException {
        assertThat(new ProcessBuilder("sh", "-c", "kill -" + name + " " + process.pid())
                        .start()
                        .waitFor())
                .isZero();
    }

    /** Sends SIGKILL, and waits for the end. */
    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
    }

    public static void main(String[] arguments) throws Exception {
        Path path = Path.of(arguments[1]);
        if (!arguments[0].equals("create")) {
            var unused = Threads.start(Child::haltWithParent);
        }
        switch (arguments[0]) {
            case "write" -> write(path, Integer.parseInt(arguments[2]));
            case "read" -> read(path);
            case "probe" -> probe(path);
            case "create" -> create(path, Integer.parseInt(arguments[2]));
            case "fuzz" -> System.out.println(Fuzz.run(path, Integer.parseInt(arguments[2])));
            default -> throw new IllegalArgumentException(arguments[0]);
        }
        Runtime.getRuntime().halt(0);
    }

    private static Object haltWithParent() {
        try {
            return System.in.read();
        } catch (IOException gone) {
            return gone;
        } finally {
            Runtime.getRuntime().halt(1);
        }
    }

    private static void write(Path path, int life) throws Exception {
        Books books = new Books(path.getParent());
        MappedRing.Writer writer = MappedRing.open(path).writer();
        for (long number = 0; ; number++) {
            writer.put(Books.message(life, number));
            books.noteAccepted(life);
        }
    }

    private static void read(Path path) throws Exception {
        Books books = new Books(path.getParent());
        MappedRing.Reader reader = MappedRing.open(path).reader();
        while (true) {
            reader.read(books::handle, 5, Duration.ofDays(1));
        }
    }

    private static void probe(Path path) throws IOException {
        MappedRing ring = MappedRing.open(path);
        for (Runnable take : List.<Runnable>of(ring::writer, ring::reader)) {
            try {
                take.run();
                System.out.println("free");
            } catch (IllegalStateException taken) {
                System.out.println("taken");
            }
        }
    }

    /** It begins at a byte from its parent, so that several can begin at once. */
    private static void create(Path path, int laneBytes) throws IOException {
        MappedRing.Builder builder = MappedRing.builder(laneBytes).writers(4);
        System.out.println("ready");
        System.in.read();
        try {
            System.out.println(builder.openOrCreate(path).writer().offer(new byte[1]));
        } catch (IOException refusal) {
            System.out.println(refusal.getMessage());
            System.out.println(List.of(path.getParent().toFile().list()));
        }
    }
}
