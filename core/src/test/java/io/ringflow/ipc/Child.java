package io.ringflow.ipc;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.testing.Threads;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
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
        this(wrapper, "-Xmx16m", List.of(arguments));
    }

    Child(List<String> wrapper, String heap, List<?> arguments) throws IOException {
        List<String> command = new ArrayList<>(wrapper);
        command.addAll(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                heap,
                "-XX:+UseSerialGC",
                "-XX:-UsePerfData",
                "-cp",
                System.getProperty("java.class.path"),
                Child.class.getName()));
        arguments.stream().map(String::valueOf).forEach(command::add);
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
            case "lap" -> lap(path);
            case "reopen" -> reopen(path, Integer.parseInt(arguments[2]));
            case "crowd" -> crowd(path);
            case "wait" -> Stream.of(arguments).skip(1).map(Path::of).forEach(Child::waitOnBothSides);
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

    private static void lap(Path path) throws IOException {
        MappedRing ring = MappedRing.open(path);
        MappedRing.Writer writer = ring.writer();
        MappedRing.Reader reader = ring.reader();
        for (int number = 0; number < 8; number++) {
            writer.offer(RingFixture.bytes(Integer.toString(number)));
            reader.read(view -> {}, number < 4 ? 1 : 0);
        }
        System.out.println("done");
    }

    /** Prints how many mappings are left after opening one file that often, and then as many new ones. */
    private static void reopen(Path path, int times) throws IOException {
        for (boolean anew : List.of(false, true)) {
            for (int count = 0; count < times; count++) {
                MappedRing.builder(64).writers(2).openOrCreate(path).close();
                if (anew) {
                    Files.delete(path);
                }
            }
            try (Stream<String> mappings = Files.lines(Path.of("/proc/self/maps"))) {
                System.out.println(
                        mappings.filter(line -> line.contains(path.getParent().toString()))
                                .count());
            }
        }
    }

    /** For a file system of 64 MiB. Creators share nothing but the directory, so threads stand for processes. */
    private static void crowd(Path path) throws Exception {
        Runnable creator = () -> System.out.println(tryCreate(path, 40 << 20));
        Threads.race(List.of(creator, creator, creator));

        // The deleted ring keeps its room for as long as it is mapped.
        Files.delete(path);
        try (OutputStream draft = Files.newOutputStream(path.resolveSibling(".ringflow-killed.tmp"))) {
            for (int count = 0; count < 20; count++) {
                draft.write(new byte[1 << 20]);
            }
        }
        System.out.println(tryCreate(path, 50 << 20));
        System.out.println(List.of(path.getParent().toFile().list()));
    }

    private static String tryCreate(Path path, int laneBytes) {
        try {
            MappedRing.builder(laneBytes).openOrCreate(path).close();
            return "opened";
        } catch (IOException refusal) {
            return refusal.getMessage();
        }
    }

    /** The first offer rings if the reader's word was left set. Then each side sleeps. */
    private static void waitOnBothSides(Path path) {
        try (MappedRing ring = MappedRing.open(path)) {
            MappedRing.Reader reader = ring.reader();
            MappedRing.Writer writer = ring.writer();
            int stored = RingFixture.fill(writer, 8);
            writer.put(new byte[8], Duration.ofMillis(5));
            int read = reader.read(view -> {}, 10) + reader.read(view -> {}, 1, Duration.ofMillis(5));
            System.out.println(read + " of " + stored);
        } catch (IOException | InterruptedException | RuntimeException failure) {
            System.out.println(failure);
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
