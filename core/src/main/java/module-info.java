/** Lock-free rings, a reorder buffer, and the Reactive Streams stages that stand on them. */
// Reactive Streams has only an automatic module name, and the adapter is compiled after this module.
@SuppressWarnings({"requires-automatic", "requires-transitive-automatic", "module"})
module io.ringflow.core {
    requires transitive org.reactivestreams;
    requires static org.jspecify;

    exports io.ringflow.ipc;
    exports io.ringflow.monitor;
    exports io.ringflow.reorder;
    exports io.ringflow.ring;
    exports io.ringflow.stream;
    exports io.ringflow.ipc.internal to
            io.ringflow.reactor;
    exports io.ringflow.stream.internal to
            io.ringflow.reactor;
    exports io.ringflow.stream.internal.buffer to
            io.ringflow.reactor;
    exports io.ringflow.stream.internal.flow to
            io.ringflow.reactor;
    exports io.ringflow.stream.internal.jobs to
            io.ringflow.reactor;
    exports io.ringflow.stream.internal.keyed to
            io.ringflow.reactor;
    exports io.ringflow.stream.internal.ordered to
            io.ringflow.reactor;
    exports io.ringflow.stream.internal.scheduling to
            io.ringflow.reactor;
    exports io.ringflow.stream.internal.sink to
            io.ringflow.reactor;
    exports io.ringflow.internal.timing to
            io.ringflow.reactor;
}
