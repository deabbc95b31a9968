/** Ringflow's stages as Project Reactor operators, and their meters for Micrometer. */
// Reactor and Micrometer have only automatic module names, and the Kafka module is compiled after this one.
@SuppressWarnings({"requires-automatic", "requires-transitive-automatic", "module"})
module io.ringflow.reactor {
    requires transitive io.ringflow.core;
    requires transitive reactor.core;
    requires static micrometer.core;
    requires static org.jspecify;

    exports io.ringflow.reactor;
}
