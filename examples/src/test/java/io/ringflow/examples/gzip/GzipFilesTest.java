package io.ringflow.examples.gzip;

import static io.ringflow.examples.Programs.await;
import static io.ringflow.examples.Programs.outputOf;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import io.ringflow.examples.Failure;
import io.ringflow.examples.Programs;
import io.ringflow.examples.Programs.Exit;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The command as its user meets it. Every test also finds the input unharmed and no temporary file left. */
class GzipFilesTest {
    private static final byte[] DATA = Samples.noise(3 * Block.SIZE + 1);

    @TempDir
    Path directory;

    private Path input;
    private Path old;

    @BeforeEach
    void makeFiles() throws IOException {
        input = Files.write(directory.resolve("in"), DATA);
        old = Files.writeString(directory.resolve("old"), "precious");
    }

    @AfterEach
    void nothingIsHarmedOrLeft() {
        assertThat(input).hasBinaryContent(DATA);
        assertThat(partialFiles()).isEmpty();
    }

    @Test
    void aNewFileIsAsPrivateAsItsInputAndAnOldOneKeepsItsPermissions() throws Exception {
        Path fresh = directory.resolve("n".repeat(255));
        Files.setPosixFilePermissions(input, PosixFilePermissions.fromString("r--------"));
        Files.setPosixFilePermissions(old, PosixFilePermissions.fromString("rw-rw----"));

        gzip(input, fresh);
        gzip(input, old);

        assertRestores(fresh);
        assertRestores(old);
        assertThat(Files.getPosixFilePermissions(fresh)).isEqualTo(PosixFilePermissions.fromString("rw-------"));
        assertThat(Files.getPosixFilePermissions(old)).isEqualTo(PosixFilePermissions.fromString("rw-rw----"));
    }

    @Test
    void writesThroughASymbolicLinkEvenADanglingOne() throws Exception {
        for (String target : List.of("old", "absent")) {
            Path link = Files.createSymbolicLink(directory.resolve("to-" + target), Path.of(target));

            gzip(input, link);

            assertThat(link).isSymbolicLink();
            assertRestores(directory.resolve(target));
        }
    }

    @Test
    void refusesTheInputUnderAnyName() throws IOException {
        for (Path alias : List.of(
                input,
                directory.resolve("./in"),
                Files.createLink(directory.resolve("hard"), input),
                Files.createSymbolicLink(directory.resolve("soft"), input))) {
            assertRefused(input, alias, "same file as the input");
        }
    }

    @Test
    void saysWhichFileIsWrongAndWhy() throws IOException {
        Path absent = directory.resolve("absent");
        Path loop = Files.createSymbolicLink(directory.resolve("loop"), Path.of("loop"));

        assertRefused(absent, old, "cannot read " + absent + ": No such file or directory");
        assertRefused(directory, old, "cannot read " + directory + ": Is a directory");
        assertRefused(input, directory, "cannot write " + directory + ": Is a directory");
        assertRefused(input, absent.resolve("out"), "cannot write " + absent + "/out: No such file or directory");
        assertRefused(input, old.resolve("out"), "cannot write " + old + "/out: ");
        assertRefused(input, loop, "Too many levels of symbolic links");
        assertRefused(input, absent + "/", "OUT must name a file");
        assertRefused("", old, "IN must name a file");
        assertThatThrownBy(() -> outputOf(new GzipExample(), "one")).hasMessageContaining("expected IN and OUT");
    }

    @Test
    void refusesAReadOnlyOutput() throws IOException {
        Files.setPosixFilePermissions(old, PosixFilePermissions.fromString("r--------"));
        assumeFalse(Files.isWritable(old), "root may write to anything");

        assertRefused(input, old, "Permission denied");
    }

    @Test
    void theRealGzipRestoresAnEmptyFileAndAPipeLargerThanTheHeap() throws Exception {
        Exit exit = run("""
                set -e
                : >empty && "$@" empty empty.gz && gzip -dc empty.gz | cmp - empty
                head -c 80000000 /dev/zero | "$@" - - | gzip -d | wc -c
                """);

        assertThat(exit.status()).as(exit.err()).isZero();
        assertThat(exit.out().strip()).endsWith("80000000");
    }

    @Test
    void standardOutputIsAppendedToAndNotReplaced() throws Exception {
        Exit exit = run("\"$@\" in /dev/stdout >>old && head -c 8 old && tail -c +9 old | gzip -d | cmp - in");

        assertThat(exit.status()).as(exit.err()).isZero();
        assertThat(exit.out()).isEqualTo("precious");
    }

    @Test
    void aNamedPipeStaysAPipe() throws Exception {
        Exit exit =
                run("mkfifo pipe && { \"$@\" <(cat in) pipe & gzip -d <pipe | cmp - in && wait $! && test -p pipe; }");

        assertThat(exit.status()).as(exit.err()).isZero();
    }

    @Test
    void refusesAFileBehindADescriptor() throws Exception {
        assertFailsCleanly(run("\"$@\" in /dev/fd/7 7<old"), "gzip: cannot write /dev/fd/7: ");
    }

    @Test
    void runningOutOfSpaceLeavesTheOldFile() throws Exception {
        assertFailsCleanly(run("ulimit -f 200 && \"$@\" /dev/zero old"), "gzip: cannot write old: ");
    }

    @Test
    void aSignalLeavesTheOldFile() throws Exception {
        Process process = start("exec \"$@\" - old");
        try {
            await(() -> !partialFiles().isEmpty() || !process.isAlive());
        } finally {
            // SIGTERM, which the JVM treats as it does Ctrl-C. Process.destroy would also end the input.
            process.toHandle().destroy();
        }

        assertThat(Programs.finish(process).status()).isEqualTo(143);
        assertThat(old).hasContent("precious");
    }

    @Test
    void theSpeedUpIsReportedOnlyForAVerifiedOutput() throws Exception {
        String report = outputOf((arguments, out) -> SpeedUp.measure(input, ParallelGzip.forThisMachine(), out));
        assertThat(report).containsSubsequence("1 thread", "mapOrdered", "Verified", "Speed-up");

        Path other = directory.resolve("other.gz");
        gzip(old, other);
        assertThatThrownBy(() -> SpeedUp.verify(input, other)).hasMessageContaining("does not decompress");
    }

    @Test
    void progressIsDrawnAndWiped() {
        ByteArrayOutputStream terminal = new ByteArrayOutputStream();
        try (Progress progress = new Progress(new PrintStream(terminal, true, UTF_8), 200)) {
            progress.accept(50);
        }

        assertThat(terminal.toString(UTF_8)).matches(" 25%  50 bytes .*\r +\r");
    }

    private static void gzip(Object source, Object target) throws Exception {
        outputOf(new GzipExample(), source.toString(), target.toString());
    }

    private static void assertRestores(Path compressed) throws IOException {
        assertThat(Samples.gunzip(Files.readAllBytes(compressed))).isEqualTo(DATA);
    }

    private void assertRefused(Object source, Object target, String message) {
        assertThatThrownBy(() -> gzip(source, target))
                .isInstanceOf(Failure.class)
                .hasMessageContaining(message);
        assertThat(old).hasContent("precious");
    }

    private void assertFailsCleanly(Exit exit, String message) {
        assertThat(exit.status()).isOne();
        assertThat(exit.err()).startsWith(message).hasLineCount(1);
        assertThat(old).hasContent("precious");
    }

    private Exit run(String script) throws Exception {
        return Programs.finish(start(script));
    }

    /** A small heap on a large machine is the hard case for memory. */
    private Process start(String script) throws IOException {
        List<String> java = Programs.java("-Xmx32m", "-XX:ActiveProcessorCount=64", GzipExample.class.getName());
        return Programs.shell(directory, script, java).start();
    }

    private List<String> partialFiles() {
        return List.of(directory.toFile().list((parent, name) -> name.endsWith(".part")));
    }
}
