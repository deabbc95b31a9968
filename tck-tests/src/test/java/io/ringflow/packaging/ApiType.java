package io.ringflow.packaging;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * A class, interface or module of a {@link Listing}.
 *
 * @param declaration its kind, name and type parameters, as in {@code class io.ringflow.ring.Ring<E>}
 * @param supertypes the direct ones, with their type arguments
 */
record ApiType(Set<String> modifiers, String declaration, List<String> supertypes, List<ApiMember> members) {
    private static final Set<String> KINDS = Set.of("class", "interface", "module");
    private static final Set<String> LINKS = Set.of("extends", "implements");

    /** Returns the types of a listing by name. */
    static Map<String, ApiType> parse(List<String> listing) {
        Map<String, ApiType> types = new LinkedHashMap<>();
        for (String block : Pattern.compile("\n(?! )")
                .splitAsStream(String.join("\n", listing))
                .toList()) {
            List<String> lines = block.lines().toList();
            ApiType type = parse(lines.get(0), lines.subList(1, lines.size()));
            types.put(type.name(), type);
        }
        return types;
    }

    static ApiType parse(String header, List<String> members) {
        List<String> words = words(header);
        List<String> modifiers =
                words.stream().takeWhile(word -> !KINDS.contains(word)).toList();
        List<String> rest = words.subList(modifiers.size(), words.size());
        return new ApiType(
                Set.copyOf(modifiers),
                rest.get(0) + " " + rest.get(1),
                rest.stream().skip(2).filter(word -> !LINKS.contains(word)).toList(),
                members.stream().map(ApiMember::parse).toList());
    }

    /** Splits at the spaces and commas that are outside angle brackets. */
    private static List<String> words(String header) {
        List<String> words = new ArrayList<>();
        int start = 0;
        int depth = 0;
        for (int i = 0; i < header.length(); i++) {
            char next = header.charAt(i);
            depth += next == '<' ? 1 : next == '>' ? -1 : 0;
            if (depth == 0 && (next == ' ' || next == ',')) {
                words.add(header.substring(start, i));
                start = i + 1;
            }
        }
        words.add(header.substring(start));
        words.removeIf(String::isEmpty);
        return words;
    }

    /** A module keeps its kind, since it may share its name with a class. */
    String name() {
        return erased(declaration).replaceFirst("^(class|interface) ", "");
    }

    List<String> supertypeNames() {
        return supertypes.stream().map(ApiType::erased).toList();
    }

    private static String erased(String type) {
        return type.replaceFirst("<.*", "");
    }

    boolean is(String modifier) {
        return modifiers.contains(modifier);
    }

    boolean isFinalOrSealed() {
        return is("final") || is("sealed");
    }

    /** Whether a user's class can name this as a direct supertype. */
    boolean isOpen() {
        return !isFinalOrSealed()
                && (declaration.startsWith("interface ") || members.stream().anyMatch(this::isConstructor));
    }

    private boolean isConstructor(ApiMember member) {
        return member.signature().contains(name() + "(");
    }

    Optional<ApiMember> member(String signature) {
        return members.stream()
                .filter(member -> member.signature().equals(signature))
                .findAny();
    }

    /** Returns an enum's constants in order, and nothing for any other type. */
    List<ApiMember> constants() {
        return members.stream().filter(this::isConstant).toList();
    }

    boolean isConstant(ApiMember member) {
        return supertypeNames().contains("Enum")
                && member.isField()
                && member.signature().startsWith(name() + " ");
    }
}
