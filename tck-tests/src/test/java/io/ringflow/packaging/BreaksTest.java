package io.ringflow.packaging;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Compiles the examples in {@code changes.txt} as they were and as they are, each in a package of its own. */
class BreaksTest {
    private static final Path CHANGES = Path.of("src/test/resources/io/ringflow/packaging/changes.txt");

    private static List<String> breaks;

    private record Change(String name, String before, String after, List<String> expected) {
        static Change parse(String paragraph) {
            List<String> lines = paragraph.lines().toList();
            return new Change(lines.get(0), lines.get(1), lines.get(2), lines.subList(3, lines.size()));
        }

        @Override
        public String toString() {
            return name;
        }
    }

    static List<Change> changes() throws IOException {
        return List.of(Files.readString(CHANGES).split("\\R\\R")).stream()
                .filter(paragraph -> !paragraph.startsWith("#"))
                .map(Change::parse)
                .toList();
    }

    @BeforeAll
    static void compare(@TempDir Path before, @TempDir Path after) throws IOException {
        breaks = Breaks.between(list(before, Change::before), list(after, Change::after));
    }

    @ParameterizedTest
    @MethodSource("changes")
    void findsExactlyTheBreaksOf(Change change) {
        String prefix = change.name() + ".";
        assertThat(breaks)
                .filteredOn(found -> found.startsWith(prefix))
                .map(found -> found.replace(prefix, ""))
                .containsExactlyElementsOf(change.expected());
    }

    @Test
    void aModuleMustKeepItsNameItsExportsAndWhatItPassesOn() {
        List<String> released = List.of("module a", "  requires transitive b", "  exports c");

        assertThat(Breaks.between(released, List.of("module z"))).containsExactly("module a: removed or hidden");
        assertThat(Breaks.between(released, List.of("module a", "  exports d")))
                .containsExactly(
                        "module a: removed, hidden or changed requires transitive b",
                        "module a: removed, hidden or changed exports c");
    }

    /** Each package also gets an internal one, which holds the same code and must not count. */
    private static List<String> list(Path folder, Function<Change, String> version) throws IOException {
        Path classes = folder.resolve("classes");
        List<String> arguments = new ArrayList<>(List.of("-proc:none", "-d", classes.toString()));
        arguments.addAll(List.of("--class-path", folder.toString()));
        for (Change change : changes()) {
            arguments.add(write(folder, change.name(), version.apply(change)));
            arguments.add(write(folder, change.name() + ".internal", version.apply(change)));
        }
        String exports = changes().stream()
                .map(change -> "exports " + change.name() + ";")
                .collect(Collectors.joining());
        arguments.add(Files.writeString(folder.resolve("module-info.java"), "module example {" + exports + "}")
                .toString());
        assertThat(ToolRun.of("javac", arguments).lines()).isEmpty();
        return Listing.of(classes);
    }

    private static String write(Path folder, String packageName, String code) throws IOException {
        Path file = Files.createDirectory(folder.resolve(packageName)).resolve("A.java");
        return Files.writeString(file, "package " + packageName + ";" + code).toString();
    }
}
