package io.ringflow.packaging;

import java.io.IOException;
import java.lang.module.ModuleDescriptor;
import java.lang.module.ModuleFinder;
import java.lang.module.ModuleReader;
import java.lang.module.ModuleReference;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/**
 * Writes a module's public API as text: a line for the module and for each type, with its members indented below it.
 * It asks javap, which unlike reflection needs no optional dependency.
 */
final class Listing {
    private Listing() {}

    /** Lists the module in a jar or a folder of classes. */
    static List<String> of(Path location) throws IOException {
        ModuleReference module = ModuleFinder.of(location).findAll().iterator().next();
        List<String> lines = new ArrayList<>(describe(module.descriptor()));
        List<String> names = exportedClasses(module);
        List<String> summaries = javap(location, "-constants", names, "Compiled from ");
        List<String> details = javap(location, "-verbose", names, "Classfile ");
        for (int i = 0; i < names.size(); i++) {
            lines.addAll(describe(summaries.get(i), details.get(i).contains("\nPermittedSubclasses:")));
        }
        return lines;
    }

    /** Returns the packages that are exported to everyone. */
    static List<String> exportedPackages(ModuleDescriptor module) {
        return module.exports().stream()
                .filter(export -> !export.isQualified())
                .map(ModuleDescriptor.Exports::source)
                .sorted()
                .toList();
    }

    private static List<String> describe(ModuleDescriptor module) {
        List<String> lines = new ArrayList<>(List.of("module " + module.name()));
        module.requires().stream()
                .filter(required -> required.modifiers().contains(ModuleDescriptor.Requires.Modifier.TRANSITIVE))
                .map(required -> "  requires transitive " + required.name())
                .sorted()
                .forEach(lines::add);
        exportedPackages(module).forEach(name -> lines.add("  exports " + name));
        return lines;
    }

    private static List<String> exportedClasses(ModuleReference module) throws IOException {
        List<String> exported = exportedPackages(module.descriptor());
        try (ModuleReader reader = module.open();
                Stream<String> entries = reader.list()) {
            return entries.filter(entry -> entry.endsWith(".class") && entry.contains("/"))
                    .map(entry -> entry.substring(0, entry.lastIndexOf('.')).replace('/', '.'))
                    .filter(name -> exported.contains(name.substring(0, name.lastIndexOf('.'))))
                    .sorted()
                    .toList();
        }
    }

    /** Returns what javap says of each class, below a first line that starts with {@code opening}. */
    private static List<String> javap(Path location, String option, List<String> names, String opening) {
        List<String> arguments = new ArrayList<>(List.of("-protected", option, "-classpath", location.toString()));
        arguments.addAll(names);
        String output = String.join("\n", ToolRun.of("javap", arguments).lines());
        return Stream.of(output.split("(?m)^" + opening + ".*\n", -1)).skip(1).toList();
    }

    /** Returns nothing for a class that is not public. */
    private static List<String> describe(String summary, boolean sealed) {
        List<String> lines = withoutCommonPackages(summary).lines().toList();
        String header = lines.get(0).replace(" {", "");
        if (!header.startsWith("public ")) {
            return List.of();
        }
        List<String> listed = new ArrayList<>(lines.subList(1, lines.size() - 1));
        // The sort is stable, so an enum's constants come first, and keep the order that gives their ordinals.
        ApiType type = ApiType.parse(header, listed);
        listed.sort(Comparator.comparing(line -> type.isConstant(ApiMember.parse(line)) ? "" : line));
        listed.add(0, sealed ? header.replaceFirst(" (class|interface) ", " sealed $1 ") : header);
        return listed;
    }

    private static String withoutCommonPackages(String text) {
        return text.replaceAll("\\bjava\\.(lang|util|util\\.function)\\.(?=[A-Z])", "");
    }
}
