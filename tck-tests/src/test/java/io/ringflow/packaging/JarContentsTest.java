package io.ringflow.packaging;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeFalse;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.lang.module.ModuleDescriptor;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class JarContentsTest {
    private static final String LICENSE = "META-INF/LICENSE";

    @ParameterizedTest
    @EnumSource(names = {"CORE", "REACTOR_ADAPTER", "KAFKA_ADAPTER"})
    void theJarIsALicensedModule(Library library) throws IOException {
        assertThat(entries(library, "")).contains(LICENSE, "module-info.class");
    }

    @ParameterizedTest
    @EnumSource(names = {"CORE", "REACTOR_ADAPTER", "KAFKA_ADAPTER"})
    void theSourcesCoverEveryClass(Library library) throws IOException {
        assumeFullBuild();
        List<String> sources = entries(library, "").stream()
                .filter(name -> name.endsWith(".class") && !name.contains("$"))
                .map(name -> name.replace(".class", ".java"))
                .toList();
        assertThat(entries(library, "-sources")).contains(LICENSE).containsAll(sources);
    }

    @ParameterizedTest
    @EnumSource(names = {"CORE", "REACTOR_ADAPTER", "KAFKA_ADAPTER"})
    void theJavadocCoversTheExportedPackagesAlone(Library library) throws IOException {
        assumeFullBuild();
        ModuleDescriptor module = library.module().descriptor();
        List<String> summaries = Listing.exportedPackages(module).stream()
                .map(name -> module.name() + "/" + name.replace('.', '/') + "/package-summary.html")
                .toList();
        assertThat(entries(library, "-javadoc"))
                .contains(LICENSE)
                .filteredOn(name -> name.endsWith("/package-summary.html"))
                .containsExactlyInAnyOrderElementsOf(summaries);
    }

    private static void assumeFullBuild() {
        assumeTrue(System.getProperty("quick") == null, "-Dquick builds neither sources nor Javadoc jars");
    }

    private static List<String> entries(Library library, String classifier) throws IOException {
        Path jar = library.location();
        assumeFalse(Files.isDirectory(jar), "The jars are not built yet; run mvn verify");
        try (ZipFile zip = new ZipFile(jar.toString().replaceFirst("\\.jar$", classifier + ".jar"))) {
            return zip.stream().map(ZipEntry::getName).toList();
        }
    }
}
