package io.ringflow.kafka;

import io.ringflow.monitor.Metric;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicReferenceFieldUpdater;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscription;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Operators;
import reactor.util.context.Context;

/**
 * One record. To the stage it is a Mono that never fails, and that cannot be cancelled; to the handler's Mono it is the
 * subscriber. Standing between them, it can cancel one partition's handlers while the stage goes on.
 *
 * <pre>
 * the record --> STARTED --> the handler's subscription --> FINISHED
 *      +------------+------------------+------------------> ABANDONED
 * </pre>
 *
 * <p>Each step is a CAS. Whoever takes the record handles or discards it, and whoever ends a started task frees its
 * place.
 */
final class Task extends Mono<Void> implements CoreSubscriber<Object> {
    private static final AtomicReferenceFieldUpdater<Task, Object> STATE =
            AtomicReferenceFieldUpdater.newUpdater(Task.class, Object.class, "state");

    private enum Mark {
        STARTED,
        FINISHED,
        ABANDONED
    }

    /** Above every offset, so that whichever is learnt next replaces it, as one that has gone back does. */
    static final long NO_OFFSET = Long.MAX_VALUE;

    /** Counts the partition's records, whose offsets may have gaps, or go back after a truncation. */
    final long index;

    final long offset;

    final Partition partition;

    // Where to resume once this task and all before it are finished. Owned by the polling thread.
    long nextOffset;
    Optional<Integer> leaderEpoch;

    private volatile Object state;

    /** The stage's subscriber. The step to {@code STARTED} publishes it. */
    private @Nullable CoreSubscriber<? super Void> place;

    @SuppressWarnings("NullAway") // The state is set through its updater.
    Task(Partition partition, long index, ConsumerRecord<?, ?> record) {
        this.partition = partition;
        this.index = index;
        offset = record.offset();
        nextOffset = offset + 1;
        leaderEpoch = record.leaderEpoch();
        // The hand-over to the stage publishes it.
        STATE.lazySet(this, record);
    }

    /** Makes the task that stands before a partition's first, and has no offset yet. */
    Task(Partition partition) {
        this.partition = partition;
        index = -1;
        offset = -1;
        nextOffset = NO_OFFSET;
        leaderEpoch = Optional.empty();
        state = Mark.FINISHED;
    }

    void resumeAt(long offset, Optional<Integer> epoch) {
        nextOffset = offset;
        leaderEpoch = epoch;
    }

    /** Returns what the stage orders it by, or null for nothing. */
    @Nullable
    Object key() {
        return switch (partition.run.options.order()) {
            case KEY ->
                state instanceof ConsumerRecord<?, ?> record && record.key() != null
                        ? new RecordKey(this, record.key())
                        : null;
            case PARTITION -> partition;
            case NONE -> null;
        };
    }

    @Override
    public void subscribe(CoreSubscriber<? super Void> stage) {
        place = stage;
        stage.onSubscribe(Operators.emptySubscription());
        if (state instanceof ConsumerRecord<?, ?> record
                && partition.frontier.tryPass(index)
                && STATE.compareAndSet(this, record, Mark.STARTED)) {
            handle(record);
        } else {
            abandon(Runnable::run, Runnable::run);
            stage.onComplete();
        }
        Threads.clearInterrupt();
    }

    private void handle(ConsumerRecord<?, ?> record) {
        try {
            Mono<?> handling = Objects.requireNonNull(partition.run.handler.apply(record), "The handler returned null");
            Operators.onLastAssembly(handling).subscribe((CoreSubscriber<Object>) this);
        } catch (Throwable thrown) {
            onError(thrown);
        }
    }

    @Override
    public Context currentContext() {
        return partition.run.context;
    }

    @Override
    public void onSubscribe(Subscription subscription) {
        if (STATE.compareAndSet(this, Mark.STARTED, subscription)) {
            subscription.request(Long.MAX_VALUE);
        } else {
            subscription.cancel();
        }
    }

    @Override
    public void onNext(Object value) {
        Operators.onDiscard(value, currentContext());
    }

    @Override
    public void onComplete() {
        if (end(Mark.FINISHED) != null) {
            freePlace();
        }
    }

    /** The failure is known before the task ends, and so before its key is free or its partition has wound down. */
    @Override
    public void onError(Throwable error) {
        if (hasEnded()) {
            Operators.onErrorDropped(error, currentContext());
            return;
        }
        fail(error);
        if (end(Mark.ABANDONED) != null) {
            freePlace();
        }
    }

    /** Stops the run, and its partition short of this task. */
    void fail(Throwable error) {
        partition.frontier.forbidFrom(index);
        partition.count(Metric.FAILED);
        boolean first = !partition.run.hasFailed();
        partition.run.fail(error);
        if (first) {
            Run.LOG.warn(
                    "The consumer stops, as the record of {} at offset {} failed: {}",
                    partition.name,
                    offset,
                    error.getClass().getName());
        }
    }

    /** Ends the task, if it has not ended, and leaves the user code that this calls for to the executors. */
    void abandon(Executor cancels, Executor discards) {
        Object before = end(Mark.ABANDONED);
        if (before instanceof ConsumerRecord<?, ?> record) {
            partition.count(Metric.DISCARDED);
            discards.execute(() -> callUser(() -> Operators.onDiscard(record, currentContext())));
        } else if (before instanceof Subscription subscription) {
            cancels.execute(() -> {
                callUser(subscription::cancel);
                freePlace();
            });
        } else if (before != null) {
            freePlace();
        }
    }

    private void callUser(Runnable userCode) {
        try {
            userCode.run();
        } catch (Throwable thrown) {
            partition.run.fail(thrown);
        }
        Threads.clearInterrupt();
    }

    /** Returns the state that it left, or null if it had ended. */
    private @Nullable Object end(Mark outcome) {
        for (Object before = state; !isEnd(before); before = state) {
            if (STATE.compareAndSet(this, before, outcome)) {
                partition.ended(this, outcome == Mark.FINISHED);
                return before;
            }
        }
        return null;
    }

    private void freePlace() {
        partition.run.threads.onStarter(Objects.requireNonNull(place)::onComplete);
    }

    boolean isFinished() {
        return state == Mark.FINISHED;
    }

    boolean hasEnded() {
        return isEnd(state);
    }

    private static boolean isEnd(Object state) {
        return state == Mark.FINISHED || state == Mark.ABANDONED;
    }
}
