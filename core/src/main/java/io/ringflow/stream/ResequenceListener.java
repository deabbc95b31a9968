package io.ringflow.stream;

/**
 * Hears of everything out of the ordinary in a numbered stream. Numbers are masked to the sequence bits.
 *
 * <p>One subscription's calls never overlap. They run on whichever thread is moving items, so they should be short. An
 * exception goes to that thread's uncaught-exception handler and loses no item.
 */
public interface ResequenceListener {
    /**
     * A gap has just opened: an item overtook {@code count} consecutive numbers, starting at {@code first}. Each number is
     * reported once, before the stage gives up on it, so that a receiver can ask for it again. It may merely be on its way.
     */
    default void onMissing(long first, long count) {}

    /** The stage gave up on {@code count} consecutive numbers, starting at {@code first}. */
    default void onSkipped(long first, long count) {}

    /** An item came after its turn. */
    default void onLate(long sequence) {}

    /** An item had the number of one that is held. */
    default void onDuplicate(long sequence) {}

    /** The sender started again at {@code sequence} while the stage was waiting for {@code awaited}. */
    default void onRestart(long awaited, long sequence) {}
}
