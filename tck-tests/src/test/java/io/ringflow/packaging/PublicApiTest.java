package io.ringflow.packaging;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Whatever is public is kept for good: an addition must show in a checked-in listing, and nothing released may break. */
class PublicApiTest {
    private static final Path PINNED = Path.of("src/test/resources/io/ringflow/packaging/public-api.txt");
    private static final Path ACTUAL = Path.of("target/public-api.txt");
    private static final Path RELEASED = Path.of("../released");

    private static final List<String> listing = new ArrayList<>();

    @BeforeAll
    static void list() throws IOException {
        for (Library library : List.of(Library.CORE, Library.REACTOR_ADAPTER, Library.KAFKA_ADAPTER)) {
            listing.addAll(Listing.of(library.location()));
        }
    }

    @Test
    void matchesTheListing() throws IOException {
        Files.write(ACTUAL, listing);
        assertThat(ACTUAL)
                .as("If the change is meant, copy %s to %s", ACTUAL.toAbsolutePath(), PINNED.toAbsolutePath())
                .hasSameTextualContentAs(PINNED);
    }

    @ParameterizedTest
    @MethodSource("releases")
    void breaksNothingReleased(Path release) throws IOException {
        assertThat(Breaks.between(Files.readAllLines(release), listing))
                .as("Breaks with %s", release.getFileName())
                .isEmpty();
    }

    static List<Path> releases() throws IOException {
        try (Stream<Path> files = Files.list(RELEASED)) {
            return files.sorted().toList();
        }
    }

    /** The listing has only the members that a type declares, so those of a hidden supertype could change unseen. */
    @Test
    void inheritsNothingFromAHiddenType() {
        Map<String, ApiType> types = ApiType.parse(listing);
        assertThat(types.values().stream().flatMap(type -> type.supertypeNames().stream()))
                .filteredOn(name -> name.startsWith("io.ringflow."))
                .isNotEmpty()
                .isSubsetOf(types.keySet());
    }
}
