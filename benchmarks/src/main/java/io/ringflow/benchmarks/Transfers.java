package io.ringflow.benchmarks;

import org.openjdk.jmh.annotations.AuxCounters;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.infra.BenchmarkParams;

/** One thread's end of a queue. JMH's own score counts refusals too, so read {@code items}: those that came through. */
@State(Scope.Thread)
@AuxCounters(AuxCounters.Type.OPERATIONS)
public class Transfers {
    public long items;

    private Batch batch;
    private Runnable retry;

    @Setup
    public void setUp(BenchmarkParams params) {
        batch = new Batch();
        retry = Retry.forThreads(params.getThreads());
    }

    void offerOne(Channel channel) {
        if (!channel.offer(batch.items[0])) {
            retry.run();
        }
    }

    void offerBurst(Channel channel) {
        if (channel.offer(batch) == 0) {
            retry.run();
        }
    }

    void pollOne(Channel channel) {
        count(channel.poll() == null ? 0 : 1);
    }

    void pollBurst(Channel channel) {
        count(channel.poll(batch));
    }

    private void count(int taken) {
        if (taken == 0) {
            retry.run();
        }
        items += taken;
    }
}
