package io.ringflow.tck;

import io.ringflow.stream.RingSink;
import java.util.function.Function;
import org.reactivestreams.Publisher;

/** The TCK for a sink, which a producer keeps full. */
public abstract class SinkTck extends PublisherTck<Long> {
    private final RingSink.Builder builder;
    private final Function<RingSink<Long>, Publisher<Long>> view;

    SinkTck(boolean shared, Function<RingSink<Long>, Publisher<Long>> view) {
        super(shared ? new Skips[] {Skips.MULTICAST} : new Skips[] {Skips.MULTICAST, Skips.SECOND_SUBSCRIBER});
        this.view = view;
        builder = shared ? RingSink.builder(4).shared() : RingSink.builder(4);
    }

    @Override
    public Publisher<Long> createPublisher(long elements) {
        RingSink<Long> sink = builder.build();
        produce(sink, 0, elements);
        return view.apply(sink);
    }

    private static void produce(RingSink<Long> sink, long from, long end) {
        for (long next = from; next < end && !sink.isClosed(); next++) {
            if (!sink.offer(next).accepted()) {
                long refused = next;
                sink.whenWritable().thenRunAsync(() -> produce(sink, refused, end), Tck.THREADS);
                return;
            }
        }
        sink.complete();
    }

    @Override
    public Publisher<Long> createFailedPublisher() {
        RingSink<Long> sink = builder.build();
        sink.error(new IllegalStateException("The producer failed"));
        return view.apply(sink);
    }
}
