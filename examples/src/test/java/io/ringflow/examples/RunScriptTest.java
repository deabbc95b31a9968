package io.ringflow.examples;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.examples.Programs.Exit;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs the real script in a small checkout, with stand-ins for Maven and Java that say how they were called. */
class RunScriptTest {
    @TempDir
    Path home;

    private Path source;
    private Path script;

    @BeforeEach
    void makeCheckout() throws IOException {
        script = write("check out/examples/run", Files.readString(Path.of("run")));
        source = write("check out/examples/src/main/java/Main.java", "first");
        write("check out/pom.xml", "");
        write("tools/mvn", """
                #!/bin/sh
                echo "$3" >>"$HOME/builds"
                cat >/dev/null
                grep -r broken examples/src && exit 1
                mkdir -p "$3/target/classes" && printf %s "$HOME/tools" >"$3/target/classpath.txt"
                """);
        write("my jdk/bin/java", """
                #!/bin/sh
                pwd -P && printf '<%s>' "$@" && cat
                """);
    }

    @Test
    void listsTheExamplesWithoutBuilding() throws Exception {
        Exit exit = run("\"$@\" && \"$@\" udp --help");

        assertThat(exit.status()).isZero();
        assertThat(exit.out()).contains("gzip", "distributor", "ingest", "enrich", "kafka", "Usage: examples/run udp");
        assertThat(home.resolve("builds")).doesNotExist();
    }

    @Test
    void describesAndStartsTheLedger() throws Exception {
        Exit exit = run("\"$@\" ledger --help && \"$@\" ledger 10 5 2");

        assertThat(exit.out())
                .startsWith("Usage: examples/run ledger [TRANSFERS [ACCOUNTS [CONCURRENCY]]]")
                .endsWith("<io.ringflow.examples.ledger.LedgerExample><10><5><2>");
    }

    @Test
    void describesBuildsAndStartsTheWebFluxModule() throws Exception {
        Exit exit = run("\"$@\" webflux --help && \"$@\" webflux 8080");

        assertThat(exit.out())
                .startsWith("Usage: examples/run webflux [PORT]")
                .endsWith("<io.ringflow.examples.webflux.WebFluxExample><8080>");
        assertThat(builds()).containsExactly("examples/webflux");
    }

    @Test
    void passesOnArgumentsOptionsInputAndDirectoryThroughLinks() throws Exception {
        Files.createSymbolicLink(home.resolve("tools/relative"), Path.of("../check out/examples/run"));
        Files.createSymbolicLink(home.resolve("absolute"), home.resolve("tools/relative"));

        Exit exit = run("echo piped | JAVA_OPTS='-Xmx64m *' ./absolute gzip 'a b' ''");

        assertThat(exit.err()).isEmpty();
        assertThat(exit.out())
                .startsWith(home.toRealPath() + "\n<-XX:TieredStopAtLevel=1><-Xmx64m><*><-cp>")
                .endsWith("<io.ringflow.examples.gzip.GzipExample><a b><>piped\n");
    }

    @Test
    void buildsOnlyWhenSourcesChangeOrTheBuildIsGone() throws Exception {
        run("\"$@\" gzip && \"$@\" udp");
        assertThat(builds()).containsExactly("examples");

        Files.writeString(source, "second");
        run("\"$@\" gzip");
        assertThat(builds()).hasSize(2);

        run("rm -r 'check out'/examples/target/run/examples/build.* && \"$@\" gzip && \"$@\" kafka");
        assertThat(builds()).containsExactly("examples", "examples", "examples", "examples/kafka");
    }

    @Test
    void concurrentFirstRunsAllStart() throws Exception {
        Exit exit = run("for n in 1 2 3 4; do \"$@\" gzip >out$n & done; wait; grep -l GzipExample out?");

        assertThat(exit.err()).isEmpty();
        assertThat(exit.out()).hasLineCount(4);
    }

    @Test
    void aFailedBuildIsNotRemembered() throws Exception {
        Files.writeString(source, "broken");

        assertFails("\"$@\" gzip", 1, "the build failed");
        assertFails("\"$@\" gzip", 1, "the build failed");
        assertThat(home.resolve("check out/examples/target/run/examples.log"))
                .content()
                .contains("broken");
        assertThat(home.resolve("check out/examples/target/run/examples")).isEmptyDirectory();
    }

    @Test
    void namesWhatIsWrong() throws Exception {
        assertFails("\"$@\" zip", 2, "no example named 'zip'");
        assertFails("JAVA_HOME=\"$HOME/none\" \"$@\" gzip", 1, "none/bin/java");
    }

    private void assertFails(String commands, int status, String message) throws Exception {
        Exit exit = run(commands);
        assertThat(exit.status()).isEqualTo(status);
        assertThat(exit.out()).isEmpty();
        assertThat(exit.err()).hasLineCount(1).contains(message);
    }

    private Exit run(String commands) throws Exception {
        ProcessBuilder builder = Programs.shell(home, commands, List.of(script.toString()));
        builder.environment().put("HOME", home.toString());
        builder.environment().put("JAVA_HOME", home.resolve("my jdk").toString());
        builder.environment().put("PATH", home.resolve("tools") + ":" + System.getenv("PATH"));
        Process process = builder.start();
        process.getOutputStream().close();
        return Programs.finish(process);
    }

    private List<String> builds() throws IOException {
        return Files.readAllLines(home.resolve("builds"));
    }

    private Path write(String name, String text) throws IOException {
        Path path = home.resolve(name);
        Files.createDirectories(path.getParent());
        Files.writeString(path, text);
        return Files.setPosixFilePermissions(path, PosixFilePermissions.fromString("rwx------"));
    }
}
