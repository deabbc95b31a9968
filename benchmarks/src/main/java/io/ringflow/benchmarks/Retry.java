package io.ringflow.benchmarks;

/** What a thread does after a refusal, the same for every contender. */
final class Retry {
    private Retry() {}

    /** Spins if each thread has a core, and yields if not. */
    @SuppressWarnings("ThreadPriorityCheck")
    static Runnable forThreads(int threads) {
        return threads <= OrderedMap.CORES ? Thread::onSpinWait : Thread::yield;
    }
}
