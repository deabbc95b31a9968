package io.ringflow.stress.stream;

import io.ringflow.monitor.Metric;
import io.ringflow.stream.OrderedOptions;
import io.ringflow.stream.RingProcessor;

/** An ordered map between a source and a probe. Results are ten times their items, so an outcome tells them apart. */
abstract class OrderedFixture {
    final Failure failure = new Failure();
    final Meeting meeting = new Meeting();
    Probe probe;
    RingProcessor<Integer, Integer> stage;
    Upstream upstream;

    static OrderedOptions paced(int concurrency) {
        return OrderedOptions.concurrency(concurrency);
    }

    static OrderedOptions eager(int concurrency) {
        return paced(concurrency).withWindow(4);
    }

    /** Sends the items from 1 to {@code items}. */
    final void start(RingProcessor<Integer, Integer> subject, long demand, int items) {
        stage = subject;
        probe = new Probe(demand);
        upstream = probe.attach(stage);
        for (int item = 1; item <= items; item++) {
            stage.onNext(item);
        }
    }

    /** Returns, say, "counted 1 dropped 0": the discards that the stage counted, and the failures that it logged. */
    final String losses() {
        return "counted " + stage.read(Metric.DISCARDED) + " " + failure.story();
    }
}
