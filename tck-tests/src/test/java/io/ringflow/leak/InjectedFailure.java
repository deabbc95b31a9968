package io.ringflow.leak;

/** An error that a trial causes on purpose. */
final class InjectedFailure extends RuntimeException {
    private static final long serialVersionUID = 1;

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
}
