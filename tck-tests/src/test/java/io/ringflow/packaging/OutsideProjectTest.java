package io.ringflow.packaging;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Builds and runs the project under {@code outside} in this package's resources as a user would: with only the run-time
 * dependencies, so with neither Micrometer nor JSpecify, and with no warning from the compiler or the JVM.
 */
class OutsideProjectTest {
    private static final Path SOURCES = Path.of("src/test/resources/io/ringflow/packaging/outside");
    private static final String LIBRARIES = Library.path(
            List.of(Library.CORE, Library.REACTOR_ADAPTER, Library.REACTIVE_STREAMS, Library.REACTOR_CORE));
    private static final List<String> CORE_OUTPUT = List.of("ring [a, b]", "reorder [first, second]", "processor true");
    private static final List<String> REACTOR_OUTPUT = List.of("flux [1, 4, 9, 16]");

    @TempDir
    Path folder;

    @Test
    void coreNeedsOnlyReactiveStreams() throws Exception {
        String libraries = Library.path(List.of(Library.CORE, Library.REACTIVE_STREAMS));
        assertThat(compile("--class-path", libraries, source("CoreApp")).lines())
                .isEmpty();
        assertThat(run("--class-path", withClasses(libraries), "com.example.app.CoreApp"))
                .isEqualTo(CORE_OUTPUT);
    }

    @Test
    void runsOnTheClassPath() throws Exception {
        assertThat(compile("--class-path", LIBRARIES, source("CoreApp"), source("ReactorApp"))
                        .lines())
                .isEmpty();
        assertThat(run("--class-path", withClasses(LIBRARIES), "com.example.app.ReactorApp"))
                .isEqualTo(wholeOutput());
    }

    @Test
    void runsOnTheModulePath() throws Exception {
        assertThat(compile("--module-path", LIBRARIES, descriptor(), source("CoreApp"), source("ReactorApp"))
                        .lines())
                .isEmpty();
        assertThat(run(
                        "--module-path",
                        withClasses(LIBRARIES),
                        "--module",
                        "com.example.app/com.example.app.ReactorApp"))
                .isEqualTo(wholeOutput());
    }

    @Test
    void theKafkaModuleRunsOnTheModulePath() throws Exception {
        String libraries = Library.path(List.of(Library.values()));
        Path sources = SOURCES.resolveSibling("kafka");
        assertThat(compile(
                                "--module-path",
                                libraries,
                                sources + "/module-info.java",
                                sources + "/com/example/orders/KafkaApp.java")
                        .lines())
                .isEmpty();
        assertThat(run(
                        "--module-path",
                        withClasses(libraries),
                        "--module",
                        "com.example.orders/com.example.orders.KafkaApp"))
                .contains("handled first");
    }

    @Test
    void aModuleCannotUseInternalPackages() throws IOException {
        List<String> internal = Stream.of(Library.CORE, Library.REACTOR_ADAPTER)
                .flatMap(library -> library.module().descriptor().packages().stream())
                .filter(name -> name.contains(".internal"))
                .toList();
        assertThat(internal)
                .contains("io.ringflow.internal", "io.ringflow.internal.spi", "io.ringflow.stream.internal.map");
        String imports =
                internal.stream().map(name -> "import " + name + ".*;\n").collect(Collectors.joining());
        Path intruder = Files.writeString(
                folder.resolve("Intruder.java"), "package com.example.app;\n" + imports + "class Intruder {}");

        ToolRun refusal = compile("-XDrawDiagnostics", "--module-path", LIBRARIES, descriptor(), intruder.toString());

        assertThat(refusal.status()).isNotZero();
        assertThat(internal)
                .allSatisfy(name -> assertThat(refusal.output()).contains("package.not.visible: " + name + ","));
    }

    private ToolRun compile(String... arguments) {
        List<String> command = new ArrayList<>(List.of("-Xlint:all", "-Werror", "-proc:none", "-d", classes()));
        // Otherwise the compiler would see this test's own class path. A later option replaces this one.
        command.addAll(List.of("--class-path", folder.toString()));
        command.addAll(List.of(arguments));
        return ToolRun.of("javac", command);
    }

    private List<String> run(String... arguments) throws IOException, InterruptedException {
        List<String> command = new ArrayList<>();
        if (Runtime.version().feature() >= 24) {
            command.add("--sun-misc-unsafe-memory-access=deny");
        }
        command.addAll(List.of(arguments));
        return ToolRun.java(folder, command).lines();
    }

    private String classes() {
        return folder.resolve("classes").toString();
    }

    private String withClasses(String libraries) {
        return classes() + File.pathSeparator + libraries;
    }

    private static String descriptor() {
        return SOURCES.resolve("module-info.java").toString();
    }

    private static String source(String name) {
        return SOURCES.resolve("com/example/app/" + name + ".java").toString();
    }

    private static List<String> wholeOutput() {
        return Stream.concat(CORE_OUTPUT.stream(), REACTOR_OUTPUT.stream()).toList();
    }
}
