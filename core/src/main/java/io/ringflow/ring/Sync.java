package io.ringflow.ring;

/** How the threads on one side of a {@link Ring} share it. */
public enum Sync {
    /**
     * One thread at a time. Threads may take turns if something else, such as a lock, orders them. Every call on this
     * side is wait-free, unless watermarks are set.
     */
    SINGLE,

    /**
     * Any number of threads, by DPDK's classic protocol: claim with a CAS, copy, then wait for every earlier claim to
     * finish. A thread that stalls in mid-call holds up the later calls on its side, which spin briefly and then
     * yield. For one thread per core.
     */
    MULTI_SPIN,

    /**
     * Any number of threads, and no call ever waits for another: a call retries only when another has succeeded, so
     * the side is lock-free. A producer that stalls in mid-call hides later items from consumers until it resumes. A
     * consumer that stalls stops producers once they come round to its slots.
     */
    MULTI
}
