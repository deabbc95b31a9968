package io.ringflow.packaging;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Compiles and runs each Java snippet of a page, and holds it to what its comments say that it prints. */
class SnippetsTest {
    private static final Pattern SNIPPET = Pattern.compile("```java\n(.*?)```", Pattern.DOTALL);
    private static final Pattern PROMISE = Pattern.compile("// prints (.*)");

    private static final String PROGRAM = """
            import io.ringflow.ipc.*;
            import io.ringflow.monitor.*;
            import io.ringflow.reactor.RingFlux;
            import io.ringflow.reactor.StageMonitor;
            import io.ringflow.ring.*;
            import io.ringflow.stream.*;
            import java.nio.charset.*;
            import java.nio.file.*;
            import java.time.*;
            import java.util.*;
            import java.util.function.*;
            import reactor.core.publisher.*;
            import reactor.core.scheduler.*;

            public class Snippet {
                public static void run(java.io.PrintStream out) throws Exception {
                    BODY
                }
            }
            """;

    @TempDir
    Path folder;

    @Timeout(120)
    @ParameterizedTest
    @ValueSource(
            strings = {"README.md", "docs/ordering.md", "docs/backpressure.md", "docs/monitoring.md", "docs/ipc.md"})
    void snippetsPrintWhatTheySay(String page) throws Exception {
        List<String> snippets = matches(SNIPPET, Files.readString(Path.of("..", page)));

        assertThat(snippets).isNotEmpty();
        for (String snippet : snippets) {
            String promised = String.join(" ", matches(PROMISE, snippet));
            assertThat(run(snippet)).as(snippet).isNotBlank().isEqualToNormalizingWhitespace(promised);
        }
    }

    private static List<String> matches(Pattern pattern, String text) {
        return pattern.matcher(text).results().map(found -> found.group(1)).collect(Collectors.toList());
    }

    private String run(String snippet) throws Exception {
        compile(PROGRAM.replace("BODY", snippet.replace("System.out", "out")));
        ByteArrayOutputStream printed = new ByteArrayOutputStream();
        try (URLClassLoader loader = new URLClassLoader(
                new URL[] {folder.toUri().toURL()}, getClass().getClassLoader())) {
            loader.loadClass("Snippet")
                    .getMethod("run", PrintStream.class)
                    .invoke(null, new PrintStream(printed, true, UTF_8));
        }
        return printed.toString(UTF_8);
    }

    private void compile(String program) throws Exception {
        Path source = Files.writeString(folder.resolve("Snippet.java"), program);
        ByteArrayOutputStream messages = new ByteArrayOutputStream();
        int status = ToolProvider.getSystemJavaCompiler()
                .run(
                        null,
                        null,
                        messages,
                        "-proc:none",
                        "-cp",
                        System.getProperty("java.class.path"),
                        source.toString());
        assertThat(status).as(messages.toString(UTF_8)).isZero();
    }
}
