package io.ringflow.packaging;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.lang.module.ModuleDescriptor;
import java.lang.module.ModuleReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Whatever is public is kept for good, so a change to it must show as a change to a checked-in listing. */
class PublicApiTest {
    private static final Path PINNED = Path.of("src/test/resources/io/ringflow/packaging/public-api.txt");
    private static final Path ACTUAL = Path.of("target/public-api.txt");

    @Test
    void matchesTheListing() throws IOException {
        List<String> actual = new ArrayList<>(listing(Library.CORE));
        actual.addAll(listing(Library.REACTOR_ADAPTER));
        actual.addAll(listing(Library.KAFKA_ADAPTER));
        Files.write(ACTUAL, actual);
        assertThat(ACTUAL)
                .as("If the change is meant, copy %s to %s", ACTUAL.toAbsolutePath(), PINNED.toAbsolutePath())
                .hasSameTextualContentAs(PINNED);
    }

    private static List<String> listing(Library library) throws IOException {
        ModuleDescriptor module = library.module().descriptor();
        List<String> lines = new ArrayList<>(List.of("module " + module.name()));
        module.requires().stream()
                .filter(required -> required.modifiers().contains(ModuleDescriptor.Requires.Modifier.TRANSITIVE))
                .map(required -> "  requires transitive " + required.name())
                .sorted()
                .forEach(lines::add);
        library.exportedPackages().forEach(name -> lines.add("  exports " + name));
        for (String name : classesInExportedPackages(library)) {
            lines.addAll(describe(library, name));
        }
        return lines;
    }

    private static List<String> classesInExportedPackages(Library library) throws IOException {
        List<String> exported = library.exportedPackages();
        try (ModuleReader reader = library.module().open();
                Stream<String> entries = reader.list()) {
            return entries.filter(entry -> entry.endsWith(".class") && entry.contains("/"))
                    .map(entry -> entry.substring(0, entry.lastIndexOf('.')).replace('/', '.'))
                    .filter(name -> exported.contains(name.substring(0, name.lastIndexOf('.'))))
                    .sorted()
                    .toList();
        }
    }

    /** Returns nothing for a class that is not public. Unlike reflection, javap needs no optional dependency. */
    private static List<String> describe(Library library, String name) {
        List<String> lines = ToolRun.of(
                        "javap",
                        List.of(
                                "-protected",
                                "-constants",
                                "-classpath",
                                library.location().toString(),
                                name))
                .lines()
                .stream()
                .filter(line -> !line.startsWith("Compiled from") && !line.equals("}"))
                .map(PublicApiTest::withoutCommonPackages)
                .toList();
        if (!lines.get(0).startsWith("public ")) {
            return List.of();
        }
        return Stream.concat(
                        Stream.of(lines.get(0).replace(" {", "")),
                        lines.stream().skip(1).sorted())
                .toList();
    }

    private static String withoutCommonPackages(String line) {
        return line.replaceAll("\\bjava\\.(lang|util|util\\.function)\\.(?=[A-Z])", "");
    }
}
