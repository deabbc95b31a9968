package io.ringflow.examples.udp;

import io.ringflow.monitor.Monitored;
import io.ringflow.reactor.RingFlux;
import io.ringflow.reactor.StageMonitor;
import io.ringflow.stream.GapPolicy;
import io.ringflow.stream.ResequenceOptions;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;
import reactor.core.publisher.Flux;
import reactor.core.publisher.SynchronousSink;
import reactor.core.scheduler.Schedulers;

/** Turns a socket into a Flux of datagrams in order. */
final class Receiver {
    /** The window holds more than arrives within the timeout, so that it is the timeout that gives up on a gap. */
    private static final ResequenceOptions OPTIONS = ResequenceOptions.startingAt(Datagram.FIRST_SEQUENCE)
            .withSequenceBits(16)
            .withWindow(4096)
            .withGaps(GapPolicy.SKIP)
            .withGapTimeout(Duration.ofMillis(50));

    private final StageMonitor monitor = StageMonitor.create();
    private final AtomicLong received = new AtomicLong();
    private final Link link;

    Receiver(Link link) {
        this.link = link;
    }

    /** The source blocks, so it has a thread of its own, and timeouts release datagrams while it waits. */
    Flux<Datagram> inOrder() {
        return Flux.generate(this::receive)
                .subscribeOn(Schedulers.boundedElastic())
                .transform(RingFlux.monitored(monitor, RingFlux.resequence(Datagram::sequence, OPTIONS)));
    }

    private void receive(SynchronousSink<Datagram> sink) {
        try {
            Datagram datagram = link.receive();
            if (datagram == null) {
                sink.complete();
            } else {
                received.incrementAndGet();
                sink.next(datagram);
            }
        } catch (IOException failure) {
            sink.error(failure);
        }
    }

    long received() {
        return received.get();
    }

    Monitored stage() {
        return monitor;
    }
}
