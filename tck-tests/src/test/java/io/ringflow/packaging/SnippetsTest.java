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

    private static final Pattern IMPORT = Pattern.compile("(import .*;\n)");
    private static final Pattern COMMON_IMPORTS = Pattern.compile("## Imports\n.*?```text\n(.*?)```", Pattern.DOTALL);

    private static final String PROGRAM = """
            IMPORTS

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
            strings = {
                "README.md",
                "docs/ordering.md",
                "docs/backpressure.md",
                "docs/monitoring.md",
                "docs/ipc.md",
                "docs/blocking.md",
                "docs/migration.md"
            })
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

    /** A snippet that shows imports gets no others. The rest get those that the README lists. */
    private static List<String> importsOf(String snippet) throws Exception {
        List<String> own = matches(IMPORT, snippet);
        return own.isEmpty() ? matches(COMMON_IMPORTS, Files.readString(Path.of("..", "README.md"))) : own;
    }

    private String run(String snippet) throws Exception {
        String body = IMPORT.matcher(snippet).replaceAll("").replace("System.out", "out");
        compile(PROGRAM.replace("IMPORTS", String.join("", importsOf(snippet))).replace("BODY", body));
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
