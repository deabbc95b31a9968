package io.ringflow.packaging;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.spi.ToolProvider;

/** The exit status of a JDK tool, and all that it printed to either stream. */
record ToolRun(int status, String output) {
    /** Runs a tool such as {@code javac} inside this JVM. */
    static ToolRun of(String tool, List<String> arguments) {
        StringWriter output = new StringWriter();
        PrintWriter writer = new PrintWriter(output);
        int status = ToolProvider.findFirst(tool).orElseThrow().run(writer, writer, arguments.toArray(String[]::new));
        return new ToolRun(status, output.toString());
    }

    /** Runs a new JVM of the same JDK as this one, in {@code folder}. */
    static ToolRun java(Path folder, List<String> arguments) throws IOException, InterruptedException {
        Path log = folder.resolve("output.txt");
        ProcessBuilder builder = new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString());
        builder.command().addAll(arguments);
        // The JVM announces these when they are set, which would pass for a warning.
        builder.environment().keySet().removeAll(Set.of("JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "_JAVA_OPTIONS"));
        Process process = builder.directory(folder.toFile())
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start();
        try {
            assertThat(process.waitFor(60, TimeUnit.SECONDS))
                    .as("%s ends", arguments)
                    .isTrue();
            return new ToolRun(process.exitValue(), Files.readString(log));
        } finally {
            process.destroyForcibly();
        }
    }

    /** Returns the lines printed by a run that must have succeeded. */
    List<String> lines() {
        assertThat(status).as(output).isZero();
        return output.lines().toList();
    }
}
