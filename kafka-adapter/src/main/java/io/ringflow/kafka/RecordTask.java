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
 * The handling of one record. To the stage it is a Mono that never fails and ignores cancellation. To the handler's
 * Mono it is the subscriber. So one partition's handlers can be cancelled, or fail, while the shared stage goes on.
 *
 * <pre>
 * the record --> STARTED --> the handler's subscription --> FINISHED
 *      +------------+------------------+------------------> ABANDONED
 * </pre>
 *
 * <p>Each step is a CAS on {@code state}, as the handlers' thread, the polling thread and the handler's signals race.
 * The thread that replaces the record handles or discards it. The one that ends a started task releases its permit.
 */
final class RecordTask extends Mono<Void> implements CoreSubscriber<Object> {
    private static final AtomicReferenceFieldUpdater<RecordTask, Object> STATE =
            AtomicReferenceFieldUpdater.newUpdater(RecordTask.class, Object.class, "state");

    private enum Status {
        STARTED,
        FINISHED,
        ABANDONED
    }

    /** An unknown offset. It is above all others, so {@link PartitionState#setFetchPosition} always replaces it. */
    static final long NO_OFFSET = Long.MAX_VALUE;

    /** Numbers the partition's records from 0. Offsets cannot: they have gaps, and go back after a truncation. */
    final long index;

    final long offset;

    final PartitionState partition;

    // What to commit once this task and all before it are finished. Owned by the polling thread.
    long nextOffset;
    Optional<Integer> leaderEpoch;

    private volatile Object state;

    /** Written by the handlers' thread before its CAS to {@code STARTED}, and read after the CAS in {@link #end}. */
    private @Nullable CoreSubscriber<? super Void> stageSubscriber;

    @SuppressWarnings("NullAway") // The state is set through its updater.
    RecordTask(PartitionState partition, long index, ConsumerRecord<?, ?> record) {
        this.partition = partition;
        this.index = index;
        offset = record.offset();
        nextOffset = offset + 1;
        leaderEpoch = record.leaderEpoch();
        // No fence is needed: the polling thread's offer to the stage's sink publishes it to the handlers' thread.
        STATE.lazySet(this, record);
    }

    /** Makes the finished sentinel before a partition's first task, which holds the offset to commit until then. */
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

    /** Returns its key for {@code flatMapByKey}, or null if it need not wait for any other task. */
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

    /** The stage calls this on the handlers' thread, once the task has a permit and its key is free. */
    @Override
    public void subscribe(CoreSubscriber<? super Void> stage) {
        stageSubscriber = stage;
        stage.onSubscribe(Operators.emptySubscription());
        if (state instanceof ConsumerRecord<?, ?> record
                && partition.startGate.tryStart(index)
                && STATE.compareAndSet(this, record, Status.STARTED)) {
            handle(record);
        } else {
            // The gate refused it, or it was abandoned already. It never started, so its permit is released here.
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
            // Normally the task was abandoned while STARTED, when there was no subscription to cancel yet.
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

    /** Calls {@link #fail} before {@link #end}, so the key's next task and a wind-down both see the failure. */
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

    /** Fails the session, and forbids this task and the partition's later ones to start. */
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

    /** Ends the task unless it has ended. Cancelling and discarding run user code, so they go to the executors. */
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
            // It was STARTED. If the handler's subscription still arrives, onSubscribe cancels it.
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

    /** Moves {@code state} to the outcome and returns its previous value, or null if the task had already ended. */
    private @Nullable Object end(Status outcome) {
        for (Object before = state; !isEnd(before); before = state) {
            if (STATE.compareAndSet(this, before, outcome)) {
                partition.onTaskEnded(this, outcome == Status.FINISHED);
                return before;
            }
        }
        return null;
    }

    /** Completes the Mono that the stage sees, which releases this task's permit and its key. */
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
