package io.ringflow.examples.webflux;

import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** One line of an upload. */
record Order(long id, String customer, int cents, @Nullable String note) {
    private static final Pattern NAME = Pattern.compile("[\\w-]{1,64}");

    Order {
        if (customer == null || !NAME.matcher(customer).matches()) {
            throw new IllegalArgumentException("customer must be 1 to 64 letters, digits, hyphens or underscores");
        }
    }
}
