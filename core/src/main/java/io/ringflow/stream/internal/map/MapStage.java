package io.ringflow.stream.internal.map;

import io.ringflow.internal.spi.StageContext;
import io.ringflow.internal.spi.TaskScheduler;
import io.ringflow.internal.timing.TimeSlice;
import io.ringflow.monitor.Metric;
import io.ringflow.stream.internal.flow.Stage;
import io.ringflow.stream.internal.scheduling.Recheck;
import io.ringflow.stream.internal.scheduling.WorkerGroup;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscription;

/**
 * {@code mapOrdered}, {@code mapOrderedByKey} and {@code mapByKey}: each job is a call of the mapper, on one of a group of
 * {@link MapWorker}s. They take turns to drain and to request, and this class says when another is to be woken.
 *
 * <p>No item waits while a permit is free: each arrival, each claim and each drain looks for a use for an idle worker,
 * and a worker frees its permit before it looks for work one last time.
 */
public final class MapStage<T, R> extends Stage<T, R> {
    final Window<T, R> window;
    final Results results;
    final WorkerPermits permits;
    final OpenRanges openRanges = new OpenRanges();
    final Function<? super T, ? extends R> mapper;

    /** A worker for each permit, and a spare to stand in for one that the source blocks. */
    final WorkerGroup workers;

    final int maxRange;

    /** Null if there are no keys. */
    private final @Nullable Recheck recheck;

    /** Whether the last jobs with keys took less time than a wake-up, the subscriber's share included. Only a hint. */
    private volatile boolean quick;

    /** Set when a drain broke off at the end of its time slice. Any worker takes it up. */
    private volatile boolean drainOwed;

    public MapStage(StageContext context, MapSettings<T> settings, Function<? super T, ? extends R> mapper) {
        super(context, settings.metrics(), settings.delaysErrors());
        this.mapper = mapper;
        window = new Window<>(this, settings);
        results = settings.ordered() ? new MarkedSlotResults(window) : new FinishOrderResults(window);
        permits = new WorkerPermits(window);
        TaskScheduler scheduler = Objects.requireNonNull(context.scheduler());
        workers = WorkerGroup.borrowing(scheduler, this, permits.count + 1, () -> new MapWorker<>(this));
        maxRange = ClaimedRange.maxLength(window.capacity, Math.min(permits.count, scheduler.threads()));
        recheck = window.keys == null ? null : new Recheck(this::stopPuttingOffRequests);
    }

    /**
     * Behind a hot key, each result makes room for one item, which would only park. To wake a worker for each would halve
     * the key's pace. So while jobs are quick, the request waits until it is a third of what is parked, which is a quarter
     * of a full window. Should a job hang meanwhile, the recheck makes it.
     */
    @Override
    protected long toRequest(long requestedSoFar) {
        long count = permits.toRequest(requestedSoFar);
        if (recheck != null && count > 0 && 3 * count < window.parked() && quick) {
            recheck.schedule();
            return 0;
        }
        return count;
    }

    private void stopPuttingOffRequests() {
        quick = false;
        context.inContext(this::wakeIfUseful);
    }

    boolean isQuick() {
        return quick;
    }

    /** Writes only a change, since every worker reads the field with each item. */
    void setQuick(boolean isQuick) {
        if (quick != isQuick) {
            quick = isQuick;
        }
    }

    @Override
    protected void requestFrom(Subscription source, long count) {
        permits.requesting();
        source.request(count);
    }

    @Override
    protected void accept(T item, long position) {
        results.makeRoom(position);
        window.enqueue(window.admit(item, position), position);
        if (!(hasIdleWorker() && permits.hasFree() && workers.wakeOne())) {
            workers.checkScheduler();
        }
    }

    /** The caller drains, since every worker may be deep in a slow item, but hands a long drain to an idle one. */
    @Override
    protected void signal() {
        while (guard.enter()) {
            if (drainHoldingGuard(TimeSlice.begin()) != Drain.UNFINISHED) {
                wakeIfUseful();
                return;
            }
            drainOwed = true;
            if (hasIdleWorker() && workers.wakeOne()) {
                return;
            }
        }
    }

    @Override
    protected boolean emitReady(TimeSlice slice) {
        for (Object outcome; (outcome = results.peek()) != null; ) {
            if (!window.canPassOn(outcome)) {
                return false;
            }
            results.remove(outcome);
            window.passOn(outcome);
            if (slice.countEmissionAndIsOver()) {
                return true;
            }
        }
        if (window.onNoOutcome()) {
            permits.subscriberIsWaiting();
        }
        return false;
    }

    /** Takes how a worker's drain ended. */
    void afterDrain(Drain drain) {
        if (drain == Drain.UNFINISHED) {
            drainOwed = true;
        }
    }

    /** Takes up a drain that broke off, and returns whether there was one. */
    boolean resumeDrain(TimeSlice slice) {
        if (!drainOwed) {
            return false;
        }
        drainOwed = false;
        afterDrain(drain(slice));
        wakeIfUseful();
        return true;
    }

    /** The items come first: a worker that has claimed the last one has published the room it made, or will look. */
    boolean hasWork() {
        return !isStopped() && (canStart() || drainOwed || isRequestDue(workers));
    }

    /** Returns whether another worker would find a permit, and an item to go with it. */
    boolean canStart() {
        boolean allowed = window.hasQueuedItem() && (permits.startable() > 0 || window.isNextResultUnstarted());
        return (allowed || !openRanges.isEmpty()) && permits.hasFree();
    }

    /** With cheap items, waking the spare for each request would cost more than the other workers make up for. */
    boolean hasIdleWorker() {
        return workers.hasFewerThan(permits.count)
                || (workers.hasIdle() && (permits.count == 1 || permits.isPacedAndSlow()));
    }

    /** For a caller that may have made room, freed a permit or made an item ready. */
    void wakeIfUseful() {
        if (hasIdleWorker() && ((permits.mayHoldItemsBack() && canStart()) || isRequestDue(workers))) {
            workers.wakeOne();
        }
    }

    @Override
    protected void stopInput() {
        window.cutOffFrom(0);
    }

    /** Items with keys are swept wherever they are. The others belong to whoever takes them from their range. */
    @Override
    protected void discardHeld() {
        for (ClaimedRange range; (range = openRanges.steal()) != null; ) {
            for (long position; window.keys == null && (position = range.takeFirst()) != ClaimedRange.NONE; ) {
                discard(window.items.take(position));
            }
        }
        window.discardInputs();
        results.discardAll();
    }

    @Override
    protected void release() {
        super.release();
        workers.close();
        if (recheck != null) {
            recheck.cancel();
        }
    }

    @Override
    public long read(Metric metric) {
        return window.read(metric, permits::taken, results::hasNext);
    }
}
