package io.ringflow.tck;

import io.ringflow.stream.OfferResult;
import io.ringflow.stream.RingSink;
import java.util.function.Function;
import org.reactivestreams.Publisher;

/** The TCK for a sink, which a producer keeps full. */
public abstract class SinkTck extends PublisherTck<Long> {
    private final RingSink.Builder builder;
    private final Function<RingSink<Long>, Publisher<Long>> view;

    SinkTck(boolean shared, Function<RingSink<Long>, Publisher<Long>> view) {
        this(
                shared ? RingSink.builder(4).shared() : RingSink.builder(4),
                view,
                shared ? new Skips[] {Skips.MULTICAST} : new Skips[] {Skips.MULTICAST, Skips.SECOND_SUBSCRIBER});
    }

    SinkTck(RingSink.Builder builder, Function<RingSink<Long>, Publisher<Long>> view, Skips... skips) {
        super(skips);
        this.builder = builder;
        this.view = view;
    }

    @Override
    public Publisher<Long> createPublisher(long elements) {
        RingSink<Long> sink = builder.build();
        return feed(sink, view.apply(sink), elements);
    }

    /** Sees to it that the sink gets its items, and returns what the TCK is to subscribe to. */
    Publisher<Long> feed(RingSink<Long> sink, Publisher<Long> outlet, long elements) {
        produce(sink, 0, elements);
        return outlet;
    }

    static void produce(RingSink<Long> sink, long from, long end) {
        for (long next = from; next < end && !sink.isClosed(); next++) {
            OfferResult result = sink.offer(next);
            long resumeAt = result.accepted() ? next + 1 : next;
            if (result != OfferResult.OK && resumeAt < end) {
                sink.whenWritable().thenRunAsync(() -> produce(sink, resumeAt, end), Tck.THREADS);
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
