package io.ringflow.kafka.broker;

import io.ringflow.examples.kafka.Broker;
import io.ringflow.kafka.RingKafka;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.serialization.StringDeserializer;
import reactor.core.publisher.Mono;

/**
 * A consumer in a process of its own, which prints each start and each finish, until it is killed or its reader goes.
 */
final class Victim {
    private Victim() {}

    public static void main(String[] arguments) {
        Map<String, Object> settings = Map.of(
                "bootstrap.servers",
                arguments[0],
                "group.id",
                arguments[1],
                "auto.offset.reset",
                "earliest",
                "session.timeout.ms",
                Broker.SESSION_MILLIS,
                "heartbeat.interval.ms",
                100,
                "key.deserializer",
                StringDeserializer.class,
                "value.deserializer",
                StringDeserializer.class);
        RingKafka.<String, String>consume(settings, List.of(arguments[1]), Victim::handle, OnBroker.OPTIONS)
                .block(Duration.ofMinutes(2));
    }

    private static Mono<?> handle(ConsumerRecord<String, String> record) {
        print("started", record);
        return OnBroker.briefWork(record).doOnSuccess(result -> print("finished", record));
    }

    private static void print(String event, ConsumerRecord<String, String> record) {
        System.out.print(event + " " + record.key() + " " + record.value() + " " + record.partition() + " "
                + record.offset() + "\n");
        if (System.out.checkError()) {
            throw new IllegalStateException("The test has gone");
        }
    }

    static void replay(String line, Audit audit) {
        String[] words = line.split(" ", -1);
        int value = Integer.parseInt(words[2]);
        if (words[0].equals("started")) {
            audit.started(Victim.class, words[1], value);
        } else {
            audit.finished(Victim.class, words[1], value, Integer.parseInt(words[3]), Long.parseLong(words[4]));
        }
    }
}
