package io.ringflow.packaging;

import java.util.List;
import java.util.Set;

/**
 * An indented line of a {@link Listing}.
 *
 * @param signature all that follows the modifiers, so with the type arguments, exceptions and constant value
 */
record ApiMember(Set<String> modifiers, String signature) {
    private static final Set<String> MODIFIERS =
            Set.of("public protected static final abstract default synchronized native strictfp volatile transient"
                    .split(" "));

    static ApiMember parse(String line) {
        List<String> words = List.of(line.strip().split(" "));
        List<String> modifiers = words.stream().takeWhile(MODIFIERS::contains).toList();
        return new ApiMember(Set.copyOf(modifiers), String.join(" ", words.subList(modifiers.size(), words.size())));
    }

    boolean is(String modifier) {
        return modifiers.contains(modifier);
    }

    boolean isField() {
        return !signature.contains("(");
    }
}
