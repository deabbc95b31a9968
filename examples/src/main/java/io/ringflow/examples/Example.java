package io.ringflow.examples;

import java.io.PrintStream;
import java.util.List;

/** A program that {@code examples/run} starts. */
@FunctionalInterface
public interface Example {
    /** Does the work, checks the result, and reports to {@code out}. */
    void run(List<String> arguments, PrintStream out) throws Exception;

    /** Runs an example as the whole process. Whatever goes wrong is one line on standard error and a non-zero exit. */
    static void launch(String name, Example example, String[] arguments) {
        int status = 0;
        try {
            example.run(List.of(arguments), System.out);
        } catch (Throwable thrown) {
            Failure failure = Failure.from(thrown);
            System.err.println(
                    name + ": " + String.valueOf(failure.getMessage()).replaceAll("\\R", " "));
            if (Boolean.getBoolean("ringflow.trace")) {
                thrown.printStackTrace();
            }
            status = failure.status();
        }
        System.exit(status);
    }
}
