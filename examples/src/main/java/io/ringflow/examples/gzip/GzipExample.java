package io.ringflow.examples.gzip;

import io.ringflow.examples.Example;
import io.ringflow.examples.Failure;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Path;
import java.util.List;
import reactor.core.publisher.Hooks;

/** {@code examples/run gzip [IN OUT]}. */
public final class GzipExample implements Example {
    /** What Java makes of the bytes in an argument that the locale cannot decode. */
    private static final char UNDECODABLE = 0xFFFD;

    GzipExample() {}

    public static void main(String[] arguments) {
        // A failed write cancels the read that is under way, which then fails too. The first failure is the one to
        // tell.
        Hooks.onErrorDropped(consequence -> {});
        Example.launch("gzip", new GzipExample(), arguments);
    }

    @Override
    public void run(List<String> arguments, PrintStream out) throws IOException {
        switch (arguments.size()) {
            case 0 ->
                SpeedUp.measure(
                        Path.of(System.getProperty("java.home"), "lib", "modules"), ParallelGzip.forThisMachine(), out);
            case 2 ->
                compress(
                        path("IN", arguments.get(0), Input.STANDARD),
                        path("OUT", arguments.get(1), Output.STANDARD),
                        out);
            default -> throw Failure.usage("expected IN and OUT, or no arguments, but got " + arguments);
        }
    }

    private static void compress(Path source, Path target, PrintStream out) throws IOException {
        Outcome outcome = Outcome.of(ParallelGzip.forThisMachine(), source, target);
        // Standard output may be where the compressed bytes went.
        (outcome.toFile() ? out : System.err).println(target + ": " + outcome.describe());
    }

    /** Refuses the names that {@link Path} would quietly turn into those of other files. */
    private static Path path(String role, String name, Path standardStream) {
        if (name.isEmpty() || name.endsWith("/")) {
            throw Failure.usage(role + " must name a file, but was '" + name + "'");
        }
        if (name.indexOf(UNDECODABLE) >= 0) {
            throw Failure.usage(role + " is not a valid name in this locale's encoding: '" + name + "'");
        }
        return name.equals("-") ? standardStream : Path.of(name);
    }
}
