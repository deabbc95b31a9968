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
final class RecordTask extends Mono<Void> implements CoreSubscriber<Object> {
    private static final AtomicReferenceFieldUpdater<RecordTask, Object> STATE =
            AtomicReferenceFieldUpdater.newUpdater(RecordTask.class, Object.class, "state");

    private enum Status {
        STARTED,
        FINISHED,
        ABANDONED
    }

    /** Above every offset, so that whichever is learnt next replaces it, as one that has gone back does. */
    static final long NO_OFFSET = Long.MAX_VALUE;

    /** Counts the partition's records, whose offsets may have gaps, or go back after a truncation. */
    final long index;

    final long offset;

    final PartitionState partition;

    // Where to resume once this task and all before it are finished. Owned by the polling thread.
    long nextOffset;
    Optional<Integer> leaderEpoch;

    private volatile Object state;

    /** The stage's subscriber. The step to {@code STARTED} publishes it. */
    private @Nullable CoreSubscriber<? super Void> stageSubscriber;

    @SuppressWarnings("NullAway") // The state is set through its updater.
    RecordTask(PartitionState partition, long index, ConsumerRecord<?, ?> record) {
        this.partition = partition;
        this.index = index;
        offset = record.offset();
        nextOffset = offset + 1;
        leaderEpoch = record.leaderEpoch();
        // The hand-over to the stage publishes it.
        STATE.lazySet(this, record);
    }

    /** Makes the task that stands before a partition's first, and has no offset yet. */
    RecordTask(PartitionState partition) {
        this.partition = partition;
        index = -1;
        offset = -1;
        nextOffset = NO_OFFSET;
        leaderEpoch = Optional.empty();
        state = Status.FINISHED;
    }

    void resumeAt(long offset, Optional<Integer> epoch) {
        nextOffset = offset;
        leaderEpoch = epoch;
    }

    /** Returns what the stage orders it by, or null for nothing. */
    @Nullable
    Object key() {
        return switch (partition.session.options.order) {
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
        stageSubscriber = stage;
        stage.onSubscribe(Operators.emptySubscription());
        if (state instanceof ConsumerRecord<?, ?> record
                && partition.startGate.tryStart(index)
                && STATE.compareAndSet(this, record, Status.STARTED)) {
            handle(record);
        } else {
            abandon(Runnable::run, Runnable::run);
            stage.onComplete();
        }
        SessionThreads.clearInterrupt();
    }

    private void handle(ConsumerRecord<?, ?> record) {
        try {
            Mono<?> handling =
                    Objects.requireNonNull(partition.session.handler.apply(record), "The handler returned null");
            Operators.onLastAssembly(handling).subscribe((CoreSubscriber<Object>) this);
        } catch (Throwable thrown) {
            onError(thrown);
        }
    }

    @Override
    public Context currentContext() {
        return partition.session.context;
    }

    @Override
    public void onSubscribe(Subscription subscription) {
        if (STATE.compareAndSet(this, Status.STARTED, subscription)) {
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
        if (end(Status.FINISHED) != null) {
            releasePermit();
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
        if (end(Status.ABANDONED) != null) {
            releasePermit();
        }
    }

    /** Stops the run, and its partition short of this task. */
    void fail(Throwable error) {
        partition.startGate.forbidFrom(index);
        partition.metrics.count(Metric.FAILED);
        boolean first = !partition.session.hasFailed();
        partition.session.fail(error);
        if (first) {
            ConsumerSession.LOG.warn(
                    "The consumer stops, as the record of {} at offset {} failed: {}",
                    partition.name,
                    offset,
                    error.getClass().getName());
        }
    }

    /** Ends the task, if it has not ended, and leaves the user code that this calls for to the executors. */
    void abandon(Executor cancels, Executor discards) {
        Object before = end(Status.ABANDONED);
        if (before instanceof ConsumerRecord<?, ?> record) {
            partition.metrics.count(Metric.DISCARDED);
            discards.execute(() -> callUser(() -> Operators.onDiscard(record, currentContext())));
        } else if (before instanceof Subscription subscription) {
            cancels.execute(() -> {
                callUser(subscription::cancel);
                releasePermit();
            });
        } else if (before != null) {
            releasePermit();
        }
    }

    private void callUser(Runnable userCode) {
        try {
            userCode.run();
        } catch (Throwable thrown) {
            partition.session.fail(thrown);
        }
        SessionThreads.clearInterrupt();
    }

    /** Returns the state that it left, or null if it had ended. */
    private @Nullable Object end(Status outcome) {
        for (Object before = state; !isEnd(before); before = state) {
            if (STATE.compareAndSet(this, before, outcome)) {
                partition.onTaskEnded(this, outcome == Status.FINISHED);
                return before;
            }
        }
        return null;
    }

    private void releasePermit() {
        partition.session.threads.runOnHandlerThread(Objects.requireNonNull(stageSubscriber)::onComplete);
    }

    boolean isFinished() {
        return state == Status.FINISHED;
    }

    boolean hasEnded() {
        return isEnd(state);
    }

    private static boolean isEnd(Object state) {
        return state == Status.FINISHED || state == Status.ABANDONED;
    }
}
