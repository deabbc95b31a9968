package io.ringflow.examples;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;

/** Runs examples, in this JVM or as processes. */
public final class Programs {
    private Programs() {}

    public record Exit(int status, String out, String err) {}

    public static String outputOf(Example example, String... arguments) throws Exception {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        example.run(List.of(arguments), new PrintStream(bytes, true, UTF_8));
        return bytes.toString(UTF_8);
    }

    /** The command that starts a JVM with the tests' class path. */
    public static List<String> java(String... arguments) {
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-cp",
                System.getProperty("java.class.path")));
        command.addAll(List.of(arguments));
        return command;
    }

    /** A Bash script in which {@code "$@"} is the command. */
    public static ProcessBuilder shell(Path directory, String script, List<String> command) {
        List<String> whole = new ArrayList<>(List.of("bash", "-o", "pipefail", "-c", script, "bash"));
        whole.addAll(command);
        ProcessBuilder builder = new ProcessBuilder(whole).directory(directory.toFile());
        // The JVM announces these on standard error.
        builder.environment().keySet().removeAll(List.of("JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "_JAVA_OPTIONS"));
        return builder;
    }

    /** For a process whose output fits a pipe's buffer. */
    public static Exit finish(Process process) throws IOException, InterruptedException {
        try {
            assertThat(process.waitFor(50, TimeUnit.SECONDS)).as("it ended").isTrue();
            return new Exit(
                    process.exitValue(),
                    new String(process.getInputStream().readAllBytes(), UTF_8),
                    new String(process.getErrorStream().readAllBytes(), UTF_8));
        } finally {
            process.descendants().forEach(ProcessHandle::destroyForcibly);
            process.destroyForcibly();
        }
    }

    /** Waits for a state that nothing announces. The test's timeout ends a wait in vain. */
    public static void await(Callable<Boolean> condition) throws Exception {
        while (!condition.call()) {
            Thread.sleep(1);
        }
    }
}
