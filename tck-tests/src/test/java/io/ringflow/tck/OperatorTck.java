package io.ringflow.tck;

import java.util.function.Function;
import java.util.stream.LongStream;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;

/** The TCK for an operator. Each subscriber gets a stage of its own, so every optional test must pass too. */
public abstract class OperatorTck<R> extends PublisherTck<R> {
    /** Small enough that the TCK's short streams need refills. */
    static final int BOUND = 4;

    private final Function<Flux<Long>, Flux<R>> operator;

    OperatorTck(Function<Flux<Long>, Flux<R>> operator) {
        this.operator = operator;
    }

    @Override
    public Publisher<R> createPublisher(long elements) {
        return Flux.fromStream(() -> LongStream.range(0, elements).boxed()).transform(operator);
    }

    @Override
    public Publisher<R> createFailedPublisher() {
        return Flux.<Long>error(new IllegalStateException("The source failed")).transform(operator);
    }
}
