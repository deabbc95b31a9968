module com.example.orders {
    requires io.ringflow.kafka;
}
