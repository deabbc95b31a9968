package io.ringflow.leak;

import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** An error that a trial causes on purpose. */
final class InjectedFailure extends RuntimeException {
    private static final long serialVersionUID = 1;
    private static final Pattern NEGATIVE_WEIGHT = Pattern.compile("The weigher returned (-\\d+) ");

    /** The number of the item that failed, or -1 if the source did. */
    final int number;

    private InjectedFailure(String message, int number) {
        super(message, null, false, false);
        this.number = number;
    }

    static InjectedFailure ofSource() {
        return new InjectedFailure("The source failed", -1);
    }

    static InjectedFailure ofItem(Item item) {
        return new InjectedFailure("Item " + item.number + " failed", item.number);
    }

    /** The stage makes the error for this weight, and quotes it, so the weight carries the item's number. */
    static int negativeWeightOf(Item item) {
        return ~item.number;
    }

    /** Returns the failure that a stage's complaint of a negative weight stands for, and any other error as it is. */
    static Throwable behind(Throwable error) {
        Matcher complaint = NEGATIVE_WEIGHT.matcher(String.valueOf(error.getMessage()));
        return error instanceof IllegalArgumentException && complaint.lookingAt()
                ? new InjectedFailure(error.getMessage(), ~Integer.parseInt(complaint.group(1)))
                : error;
    }
}
