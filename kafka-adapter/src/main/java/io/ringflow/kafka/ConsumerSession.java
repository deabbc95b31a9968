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

/** One subscription to {@link RingKafka#consume}: what its threads share, and how it ends. Any thread may stop it. */
final class ConsumerSession {
    static final Logger LOG = Loggers.getLogger(RingKafka.class);

    private static final long NEVER = Long.MAX_VALUE;

    final Function<ConsumerRecord<?, ?>, Mono<?>> handler;
    final KafkaOptions options;

    /** How long a revoked partition's handlers may take. Nothing polls meanwhile, so it may be below the option. */
    final Duration revocationGrace;

    final Context context;
    final PollWakeup wakeup = new PollWakeup();
    final SessionThreads threads;

    /** Owned by the polling thread. A consumer that threw may throw again, so it is not polled once this is set. */
    boolean consumerFailed;

    private final MonoSink<Void> subscriber;
    private final long startNanos = System.nanoTime();

    /** When a stop's grace ends, by {@link #now}: {@code NEVER} until a stop, 0 for no grace. Any thread lowers it. */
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

    /** Stops the session. Only the first error is kept: a record that fails later is redelivered anyway. */
    void fail(Throwable cause) {
        error.compareAndSet(null, cause);
        stop();
    }

    /** As {@link #fail}, but an error that is not the first goes to {@code onErrorDropped} rather than being lost. */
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

    /** Writes {@code deadline} before signalling. The polling thread reads it after {@link PollWakeup#reset}. */
    private void stopBy(long time) {
        deadline.accumulateAndGet(time, Math::min);
        wakeup.signal();
    }

    /** Parks the polling thread until {@code wakeup} is signalled. An interrupt fails the session, as in a poll. */
    void park(long nanos) {
        wakeup.park(nanos);
        if (Thread.interrupted()) {
            fail(new InterruptedException("The thread that polls Kafka was interrupted"));
        }
    }

    /** Makes a blocking call to the consumer, giving it as its timeout what is left until {@code time}. */
    <T> T callConsumer(long time, Function<Duration, T> call) {
        while (true) {
            try {
                return call.apply(Duration.ofNanos(Math.max(0, time - now())));
            } catch (WakeupException meantForAPoll) {
                // The wakeup() came too late for the poll it was meant to end. Kafka throws once for each, so retry.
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

    /** Returns the nanoseconds since the session began. Unlike {@code nanoTime} values, these compare directly. */
    long now() {
        return System.nanoTime() - startNanos;
    }

    /** Returns {@link #now} plus the span, which is capped so that the sum neither overflows nor is {@code NEVER}. */
    long after(Duration span) {
        return now() + Math.min(NEVER / 2, TimeUnit.NANOSECONDS.convert(span));
    }

    /** Returns the nanoseconds left of the stop's grace, which may be negative. */
    long graceLeft() {
        return deadline.get() - now();
    }
}
