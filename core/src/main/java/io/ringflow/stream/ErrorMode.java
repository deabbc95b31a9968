package io.ringflow.stream;

/**
 * When an ordered map signals the failure of one item. In both modes it cancels its source at once, and the
 * failures of other items that this one supersedes are counted as discarded results, and not reported.
 */
public enum ErrorMode {
    /**
     * As a plain {@code map} would: every result before the earliest failed item, then that item's error. No later job
     * starts, and later calls are cancelled.
     */
    IN_ORDER,
    /** At once. Results that have not gone out are discarded. An error from the source is signalled at once too. */
    FAIL_FAST
}
