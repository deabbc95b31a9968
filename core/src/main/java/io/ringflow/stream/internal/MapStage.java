package io.ringflow.stream.internal;

import io.ringflow.internal.PaddedLong;
import io.ringflow.stream.OrderedOptions;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.reactivestreams.Subscription;

/**
 * {@code mapOrdered}: workers claim runs of items, map them, and take turns to drain and to feed.
 *
 * <p>A run only sets items aside. A worker with nothing to do steals from the others' runs, and goes idle only when no
 * unstarted item is left anywhere; each arrival, and each new run, wakes idle workers. So no item waits behind a slow
 * one while a worker is free.
 */
final class MapStage<T, R> extends OrderedStage<T, R> {
    /** Long enough to hide the cache misses of a claim, short enough to keep results flowing in order. */
    private static final long RUN_NANOS = 250_000;

    private final Function<? super T, ? extends R> mapper;
    private final List<MapJob> jobs = new ArrayList<>();
    private final int maxRun;
    private final Crew mappers;

    /** The mappers themselves, unless there is only one: it must stay free while the source blocks in a request. */
    private final Crew feeders;

    /** Set when a drain broke off at the end of its time slice. Any worker takes it up. */
    private volatile boolean drainOwed;

    /** Whether the last request had been met in full when it returned. Written by the feeder. */
    private volatile boolean answersAtOnce;

    MapStage(Host host, Function<? super T, ? extends R> mapper, Workers workers, OrderedOptions options) {
        super(host, options);
        this.mapper = mapper;
        int count = Math.min(options.concurrency(), options.window());
        maxRun = Math.max(1, Math.min(1024, options.window() / 2 / count));
        for (int index = 0; index < count; index++) {
            jobs.add(new MapJob());
        }
        List<Workers.Worker> opened = workers.open(Math.max(2, count));
        mappers = new Crew(opened, jobs, this);
        feeders = count > 1 ? mappers : new Crew(opened.get(1), feedJob(), this);
    }

    /**
     * A source that answers within the request is asked for one run at a time, by the worker that goes on to map it, so
     * the items stay in that core's cache. Any other source is asked as far ahead as the window allows.
     */
    @Override
    long shortfall(long requestedSoFar) {
        if (!answersAtOnce) {
            return super.shortfall(requestedSoFar);
        }
        return claimed.getVolatile() == requestedSoFar ? Math.min(refill, super.shortfall(requestedSoFar)) : 0;
    }

    @Override
    void requestFrom(Subscription source, long count) {
        source.request(count);
        boolean answered = feeders == mappers && arrived.getVolatile() == requested();
        if (answered != answersAtOnce) {
            answersAtOnce = answered;
        }
    }

    @Override
    void start() {
        feed();
        wakeFeederIfDue();
    }

    @Override
    void accept(T item, long position) {
        enqueue(item, position);
        mappers.itemArrived();
    }

    /** The caller drains, since every worker may be deep in a slow item, but hands a long drain to an idle one. */
    @Override
    void signal() {
        while (guard.enter()) {
            if (drainEntered(TimeSlice.begin()) != Drain.UNFINISHED) {
                wakeFeederIfDue();
                return;
            }
            drainOwed = true;
            if (mappers.wakeOne()) {
                return;
            }
        }
    }

    private void wakeFeederIfDue() {
        if (feeders.hasIdle() && isFeedDue()) {
            feeders.wakeOne();
        }
    }

    /** Items set aside behind a failure that waits its turn are discarded by the workers as they reach them. */
    @Override
    void abortFrom(long position) {
        if (position == 0) {
            for (MapJob job : jobs) {
                for (Run.Range range; (range = job.run.steal()) != null; ) {
                    discardInputs(range.from(), range.end());
                }
            }
        }
    }

    @Override
    void release() {
        super.release();
        mappers.close();
        feeders.close();
    }

    @Override
    int inFlight() {
        return (int) jobs.stream().filter(job -> job.mapping.getAcquire() != 0).count();
    }

    private boolean hasUnstarted() {
        if (claimed.getVolatile() != arrived.getVolatile()) {
            return true;
        }
        for (MapJob job : jobs) {
            if (job.run.size() > 0) {
                return true;
            }
        }
        return false;
    }

    private final class MapJob implements Job {
        private final Run run = new Run(claimed);

        /** 1 while this worker is going through its run. Only for monitoring. */
        private final PaddedLong mapping = new PaddedLong();

        /** The runs come first: a worker that has started its last item has published the room it made before. */
        @Override
        public boolean hasWork() {
            return !isStopped() && (hasUnstarted() || drainOwed || (feeders == mappers && isFeedDue()));
        }

        @Override
        public boolean step(TimeSlice slice) {
            if (drainOwed) {
                drainOwed = false;
                note(drain(slice));
                if (slice.isOver()) {
                    wakeFeederIfDue();
                    return true;
                }
            }
            if (run.size() == 0) {
                if (takeTurnToFeed(slice)) {
                    return true;
                }
                if (!claim(slice) && !steal()) {
                    return false;
                }
            }
            mapRun(slice);
            return true;
        }

        private boolean takeTurnToFeed(TimeSlice slice) {
            if (feeders != mappers) {
                wakeFeederIfDue();
                return false;
            }
            if (!isFeedDue()) {
                return false;
            }
            // This worker may have been woken for an item, and the request may block.
            if (mappers.hasIdle() && hasUnstarted()) {
                if (runsInline()) {
                    return false;
                }
                mappers.wakeOne();
            }
            return feed(slice);
        }

        private boolean claim(TimeSlice slice) {
            while (true) {
                long from = claimed.getVolatile();
                long waiting = arrived.getVolatile() - from;
                if (waiting == 0) {
                    return false;
                }
                long end = from + Math.min(waiting, slice.mappableWithin(RUN_NANOS, maxRun));
                if (claimed.compareAndSet(from, end)) {
                    setAside(from, end);
                    return true;
                }
            }
        }

        private boolean steal() {
            for (MapJob victim : jobs) {
                Run.Range range = victim.run.steal();
                if (range != null) {
                    setAside(range.from(), range.end());
                    return true;
                }
            }
            return false;
        }

        /** Until they are in the run, nobody else can see these items, and others may have gone idle meanwhile. */
        private void setAside(long from, long end) {
            run.set(from, end);
            if (runsInline()) {
                // Another lane would only run further down this stack.
                return;
            }
            for (long spare = end - from - 1; spare > 0 && mappers.wakeOne(); spare--) {}
            // Claiming the last item that was requested makes even a small request due.
            wakeFeederIfDue();
        }

        private void mapRun(TimeSlice slice) {
            mapping.setRelease(1);
            for (long position; (position = run.takeFirst()) != Run.NONE; ) {
                T item = inputs.take(position);
                if (!mayStart(position)) {
                    discard(item);
                    continue;
                }
                note(complete(position, map(position, item), slice));
                if (slice.mapped()) {
                    break;
                }
            }
            mapping.setRelease(0);
        }

        private Object map(long position, T item) {
            try {
                R result = mapper.apply(item);
                if (result == null) {
                    throw new NullPointerException("The mapper returned null for item " + position);
                }
                return result;
            } catch (Throwable thrown) {
                return failed(position, thrown, item);
            }
        }

        private void note(Drain drain) {
            if (drain == Drain.UNFINISHED) {
                drainOwed = true;
            }
        }
    }
}
