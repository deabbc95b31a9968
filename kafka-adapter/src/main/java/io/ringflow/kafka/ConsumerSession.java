package io.ringflow.kafka;

import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.errors.WakeupException;
import org.jspecify.annotations.Nullable;
import reactor.core.Disposable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.MonoSink;
import reactor.core.publisher.Operators;
import reactor.util.Logger;
import reactor.util.Loggers;
import reactor.util.context.Context;

/** One subscription: what its threads share with the handlers, and how it ends. Any thread may stop it. */
final class ConsumerSession {
    static final Logger LOG = Loggers.getLogger(RingKafka.class);

    private static final long NEVER = Long.MAX_VALUE;

    final Function<ConsumerRecord<?, ?>, Mono<?>> handler;
    final KafkaOptions options;

    /** The grace of a revoked partition, during which nothing polls. */
    final Duration revocationGrace;

    final Context context;
    final PollWakeup wakeup = new PollWakeup();
    final SessionThreads threads;

    /** Set once the consumer has thrown. It might go on throwing, so it is only asked for the last commit. */
    boolean consumerFailed;

    private final MonoSink<Void> subscriber;
    private final long startNanos = System.nanoTime();

    /** When the grace is over, by {@link #now}. It only ever comes closer. */
    private final AtomicLong deadline = new AtomicLong(NEVER);

    private final AtomicReference<@Nullable Throwable> error = new AtomicReference<>();

    ConsumerSession(
            Function<ConsumerRecord<?, ?>, Mono<?>> handler,
            KafkaOptions options,
            Duration revocationGrace,
            MonoSink<Void> subscriber) {
        this.handler = handler;
        this.options = options;
        this.revocationGrace = revocationGrace;
        this.subscriber = subscriber;
        context = Context.of(subscriber.contextView());
        threads = new SessionThreads(context);
    }

    void start(Supplier<? extends Consumer<?, ?>> consumers, List<String> topics) {
        subscriber.onCancel(this::stopAtOnce);
        Disposable stopSubscription = Mono.from(options.stop).subscribe(null, this::fail, this::stop, context);
        subscriber.onDispose(stopSubscription);
        threads.startPolling(() -> consume(consumers, topics));
    }

    private void consume(Supplier<? extends Consumer<?, ?>> consumers, List<String> topics) {
        try (PollLoop loop =
                new PollLoop(this, Objects.requireNonNull(consumers.get(), "The supplier returned null"))) {
            loop.consume(topics);
        } catch (Throwable thrown) {
            failOrReport(thrown);
        }
        threads.finishCleanUps();
        Throwable first = error.get();
        if (first == null) {
            subscriber.success();
        } else {
            subscriber.error(first);
        }
    }

    /** The first error wins. The record of a later one is not committed either, so it comes again. */
    void fail(Throwable cause) {
        error.compareAndSet(null, cause);
        stop();
    }

    /** For an error that matters even beside an earlier one, such as a last commit's. */
    void failOrReport(Throwable cause) {
        fail(cause);
        if (error.get() != cause) {
            Operators.onErrorDropped(cause, context);
        }
    }

    private void stop() {
        stopBy(after(options.grace));
    }

    void stopAtOnce() {
        stopBy(0);
    }

    private void stopBy(long time) {
        deadline.accumulateAndGet(time, Math::min);
        wakeup.signal();
    }

    /** Has the polling thread wait for the bell. An interrupt ends the run, as it does within a poll. */
    void park(long nanos) {
        wakeup.park(nanos);
        if (Thread.interrupted()) {
            fail(new InterruptedException("The thread that polls Kafka was interrupted"));
        }
    }

    /** Makes a call to the consumer with the time that is left, and again if a ring that came late for a poll ends it. */
    <T> T callConsumer(long time, Function<Duration, T> call) {
        while (true) {
            try {
                return call.apply(Duration.ofNanos(Math.max(0, time - now())));
            } catch (WakeupException meantForAPoll) {
                // Each is thrown once.
            }
        }
    }

    boolean hasFailed() {
        return error.get() != null;
    }

    boolean wasStoppedAtOnce() {
        return deadline.get() == 0;
    }

    boolean isStopping() {
        return deadline.get() != NEVER;
    }

    /** Returns nanoseconds since the start, which can be compared as they are. */
    long now() {
        return System.nanoTime() - startNanos;
    }

    /** Returns the time, by {@link #now}, at which this much more has passed. */
    long after(Duration span) {
        return now() + Math.min(NEVER / 2, TimeUnit.NANOSECONDS.convert(span));
    }

    /** Returns the nanoseconds left of the stop's grace, which may be negative. */
    long graceLeft() {
        return deadline.get() - now();
    }
}
