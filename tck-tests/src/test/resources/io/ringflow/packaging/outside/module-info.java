/** Requires the adapter alone, which must bring core, Reactor and Reactive Streams with it. */
module com.example.app {
    requires io.ringflow.reactor;
}
