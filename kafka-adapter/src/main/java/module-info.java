/** A Kafka consumer that handles more records at once than it has partitions. */
// Kafka's client has only an automatic module name.
@SuppressWarnings({"requires-automatic", "requires-transitive-automatic"})
module io.ringflow.kafka {
    requires transitive io.ringflow.reactor;
    requires transitive kafka.clients;
    requires static org.jspecify;

    exports io.ringflow.kafka;
}
