package io.ringflow.reactor;

import io.ringflow.stream.OrderedOptions;

/** Options for tests that send items ahead of the free places. */
final class Options {
    private Options() {}

    static OrderedOptions eager(int concurrency) {
        return OrderedOptions.concurrency(concurrency).withWindow(1024);
    }
}
