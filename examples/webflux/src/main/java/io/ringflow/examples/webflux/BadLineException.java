package io.ringflow.examples.webflux;

import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** A line of an upload that is not an order. */
final class BadLineException extends RuntimeException {
    private static final long serialVersionUID = 1;

    record Answer(long line, String error) {}

    private final long line;

    BadLineException(long line, String reason) {
        super(reason);
        this.line = line;
    }

    /** The status has gone out with the first answer, so a bad line is reported in the body, as the last answer. */
    static Flux<Object> reportedAfter(Flux<?> answers) {
        return answers.cast(Object.class)
                .onErrorResume(
                        BadLineException.class,
                        bad -> Mono.just(new Answer(bad.line, String.valueOf(bad.getMessage()))));
    }
}
