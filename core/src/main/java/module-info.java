/** Lock-free rings, a reorder buffer, and the Reactive Streams stages that stand on them. */
// Reactive Streams has only an automatic module name, and the adapters are compiled after this module.
@SuppressWarnings({"requires-automatic", "requires-transitive-automatic", "module"})
module io.ringflow.core {
    requires transitive org.reactivestreams;
    requires static org.jspecify;

    exports io.ringflow.ipc;
    exports io.ringflow.monitor;
    exports io.ringflow.reorder;
    exports io.ringflow.ring;
    exports io.ringflow.stream;
    exports io.ringflow.internal.spi to
            io.ringflow.reactor,
            io.ringflow.kafka;
}
