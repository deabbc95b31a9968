package io.ringflow.examples.pipe;

import io.ringflow.examples.Example;
import io.ringflow.examples.Failure;
import io.ringflow.ipc.MappedRing;
import io.ringflow.reactor.RingFlux;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.locks.LockSupport;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** The two programs, each for a JVM of its own. Either may start first. */
public final class Ends {
    static final int LANE_BYTES = 64 << 10;
    static final int MESSAGE_BYTES = 1016;

    private static final long WORK_NANOS = 20_000;

    private Ends() {}

    /** Takes "writer" or "reader", a directory, and the number of messages. */
    public static void main(String[] arguments) {
        Example.launch("pipe", (words, out) -> run(words), arguments);
    }

    private static void run(List<String> arguments) throws IOException {
        Path directory = Path.of(arguments.get(1));
        Counts counts = new Counts(directory);
        try (MappedRing ring = MappedRing.builder(LANE_BYTES).openOrCreate(directory.resolve("ring"))) {
            Mono<Void> work = arguments.get(0).equals("writer")
                    ? write(ring, counts, Integer.parseInt(arguments.get(2)))
                    : read(ring, counts);
            Mono<Void> parentGone = Mono.fromCallable(System.in::read)
                    .subscribeOn(Schedulers.boundedElastic())
                    .then();
            Mono.firstWithSignal(work, parentGone).block();
        }
    }

    /** Its predecessor may or may not have stored the last message that it was asked for, so that is sent again. */
    private static Mono<Void> write(MappedRing ring, Counts counts, int messages) {
        int first = (int) counts.asked.get();
        Flux<byte[]> source = Flux.range(first, messages - first)
                .doOnNext(number -> counts.asked.set(number))
                .map(Ends::message);
        return RingFlux.into(ring, source, Schedulers.parallel());
    }

    private static Mono<Void> read(MappedRing ring, Counts counts) {
        return RingFlux.consume(
                ring, message -> Mono.fromRunnable(() -> handle(message, counts)), Schedulers.boundedElastic());
    }

    private static byte[] message(int number) {
        byte[] message = new byte[MESSAGE_BYTES];
        new SplittableRandom(number).nextBytes(message);
        return ByteBuffer.wrap(message).putInt(number).array();
    }

    private static void handle(byte[] message, Counts counts) {
        int number = ByteBuffer.wrap(message).getInt();
        long next = counts.handled.get();
        if (number > next || !Arrays.equals(message, message(number))) {
            throw Failure.of("message " + number + " is torn, or came in place of message " + next);
        }
        LockSupport.parkNanos(WORK_NANOS);
        Counts.Count count = number == next ? counts.handled : counts.repeated;
        count.set(count.get() + 1);
    }
}
