package io.ringflow.leak;

import java.util.Arrays;
import java.util.stream.Collectors;

/** Text for failure messages. */
final class Dumps {
    private Dumps() {}

    static String trace(Throwable thrown) {
        return thrown + frames(thrown.getStackTrace());
    }

    /** Returns the stack of each other thread that is inside Ringflow or a trial. */
    static String threads() {
        return Thread.getAllStackTraces().entrySet().stream()
                .filter(entry -> entry.getKey() != Thread.currentThread())
                .map(entry ->
                        "\n" + entry.getKey().getName() + " " + entry.getKey().getState() + frames(entry.getValue()))
                .filter(stack -> stack.contains("io.ringflow"))
                .collect(Collectors.joining());
    }

    private static String frames(StackTraceElement[] stack) {
        return Arrays.stream(stack)
                .limit(30)
                .map(frame -> "\n      at " + frame)
                .collect(Collectors.joining());
    }
}
