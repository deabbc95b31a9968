package io.ringflow.examples;

import java.util.List;

/** A command line of optional whole numbers. */
public final class Numbers {
    private final List<String> arguments;
    private final List<String> names;

    /** Takes the arguments, and the names of those that may be given, in order. */
    public Numbers(List<String> arguments, String... names) {
        this.arguments = arguments;
        this.names = List.of(names);
        if (arguments.size() > names.length) {
            throw Failure.usage("expected at most " + String.join(" and ", names) + ", but got " + arguments);
        }
    }

    /** Returns the named argument, or {@code fallback} if it was left out. */
    public int get(String name, int fallback, int min, int max) {
        int index = names.indexOf(name);
        if (index >= arguments.size()) {
            return fallback;
        }
        String text = arguments.get(index);
        if (!text.matches("-?[0-9]{1,18}") || Long.parseLong(text) < min || Long.parseLong(text) > max) {
            throw Failure.usage(
                    name + " must be a whole number from " + min + " to " + max + ", but was '" + text + "'");
        }
        return Integer.parseInt(text);
    }
}
