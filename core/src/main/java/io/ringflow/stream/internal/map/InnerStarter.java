package io.ringflow.stream.internal.map;

import io.ringflow.internal.DrainGuard;
import io.ringflow.internal.spi.InnerSubscriber;
import io.ringflow.internal.spi.StageSubscription;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;

/**
 * Starts a flatMap's jobs, one at a time and earliest first, and makes an outcome of each one's end.
 *
 * <p>Where items can wait for a permit, a key or weight, jobs start under a guard of their own. That turns jobs that end
 * at once into a loop, and lets results go out while another is slow to start. Nothing is requested under that guard,
 * since the source may block: whoever leaves it must look for a request that is due.
 */
final class InnerStarter<T, R> implements InnerSubscriber.Parent<R> {
    /** What differs between the flatMaps. */
    interface Jobs<R> {
        /** Makes the job for an item, or for its entry if there are keys. */
        InnerSubscriber<R> create(InnerSubscriber.Parent<R> parent, long position, Object input);

        /** Takes a job's outcome. It is not called for one that is aborted. */
        void ended(long position, @Nullable Entry entry, Object outcome, boolean withinStart);
    }

    private final Window<T, R> window;
    private final InnerPermits permits;
    private final Function<? super T, ? extends Publisher<? extends R>> mapper;
    private final Jobs<R> jobs;
    private final boolean keyed;

    /** Null if each item starts as it arrives. */
    private final @Nullable DrainGuard guard;

    InnerStarter(
            Window<T, R> window,
            InnerPermits permits,
            Function<? super T, ? extends Publisher<? extends R>> mapper,
            Jobs<R> jobs) {
        this.window = window;
        this.permits = permits;
        this.mapper = mapper;
        this.jobs = jobs;
        keyed = window.keys != null;
        guard = permits.startsOnArrival() ? null : new DrainGuard();
    }

    /** Returns whether a job that ends within its start is under the guard, whose holder will go on from there. */
    boolean isGuarded() {
        return guard != null;
    }

    /** Starts or queues an item, on the source's thread. Returns whether the caller has held the guard, and left it. */
    boolean accept(T item, long position) {
        Object admitted = window.admit(item, position);
        if (guard != null && !guard.tryEnter()) {
            window.enqueue(admitted, position);
            return startQueued();
        }
        if (!tryStartOnArrival(admitted, position)) {
            window.enqueue(admitted, position);
        }
        if (guard != null) {
            startQueuedAndLeave(guard);
        }
        return guard != null;
    }

    /** Spares an item the queue, and its atomic updates. It is claimed before it counts as arrived, so no stop competes. */
    private boolean tryStartOnArrival(Object admitted, long position) {
        // The permits are read first, as in canStart.
        if (!window.cutoff.allows(position) || (guard != null && (!permits.canStart() || window.hasQueuedItem()))) {
            return false;
        }
        if (keyed && (window.stage.isStopped() || !((Entry) admitted).tryStartOnArrival())) {
            return false;
        }
        InnerSubscriber<R> job = newJob(position, admitted);
        window.items.claimOnArrival(position);
        window.input.releaseArrived(position + 1);
        start(job);
        return true;
    }

    /** Starts what can start. Returns false if it has left that, and the next request, to the guard's holder. */
    boolean startQueued() {
        if (guard != null) {
            if (!guard.enter()) {
                return false;
            }
            startQueuedAndLeave(guard);
        }
        return true;
    }

    private void startQueuedAndLeave(DrainGuard held) {
        do {
            while (canStart() && startNext()) {}
        } while (!held.tryLeave());
    }

    /** The permits are read before the ready entries, as a job makes its successor ready before it frees its permit. */
    boolean canStart() {
        return permits.canStart() && window.hasQueuedItem();
    }

    /** Returns false if the rest of the items are cut off. */
    private boolean startNext() {
        KeyOrder keys = window.keys;
        Entry entry = keys != null ? keys.takeReady(window) : null;
        if (entry != null) {
            start(newJob(entry.position, entry));
            return true;
        }
        long position = window.items.claimed();
        // Only a stop competes for the item.
        if (position == window.input.arrived() || !window.cutoff.allows(position)) {
            return false;
        }
        entry = keys != null ? window.items.peekEntry(position) : null;
        if (!window.items.tryClaim(position, position + 1)) {
            return false;
        }
        if (keys == null) {
            start(newJob(position, window.items.take(position)));
        } else if (keys.startOrPark(Objects.requireNonNull(entry), window)) {
            start(newJob(position, entry));
        }
        return true;
    }

    /** Makes a job, and shows it to a cutoff. */
    private InnerSubscriber<R> newJob(long position, Object input) {
        return jobs.create(this, position, input);
    }

    @SuppressWarnings("unchecked") // The item came from the source.
    private void start(InnerSubscriber<R> job) {
        Object item = itemOf(job);
        if (keyed && !Outcomes.isValue(item)) {
            // Its key function threw, and this is the outcome of that.
            end(job, item);
        } else {
            job.start(mapper, (T) item);
        }
    }

    private @Nullable Entry entryOf(InnerSubscriber<R> job) {
        return keyed ? (Entry) job.input() : null;
    }

    private Object itemOf(InnerSubscriber<R> job) {
        return keyed ? ((Entry) job.input()).item() : job.input();
    }

    @Override
    public StageSubscription<?> stage() {
        return window.stage;
    }

    @Override
    public boolean mayRun(long position) {
        return window.cutoff.allows(position);
    }

    @Override
    public void completed(InnerSubscriber<R> job, @Nullable R value) {
        end(job, value == null ? Outcomes.NOTHING : window.succeeded(job.position(), value, itemOf(job)));
    }

    @Override
    public void failed(InnerSubscriber<R> job, Throwable error, boolean signalled) {
        end(job, window.failed(job.position(), error, itemOf(job), signalled));
    }

    @Override
    public void failedAfterAbort(long position, Throwable error) {
        window.dropFailure(position, error);
    }

    private void end(InnerSubscriber<R> job, Object outcome) {
        jobs.ended(job.position(), entryOf(job), outcome, job.isStarting());
    }

    /** Returns how many jobs are running. It is for monitors, and visits each. */
    long running() {
        long count = 0;
        if (window.keys != null) {
            count = window.keys.count(entry -> isRunning(entry.job()));
        } else {
            for (long next = window.output.emitted(), end = window.items.claimed(); next < end; next++) {
                count += isRunning(window.items.jobAt(next)) ? 1 : 0;
            }
        }
        return Math.min(count, window.settings.permits());
    }

    private static boolean isRunning(@Nullable Object shown) {
        return shown instanceof InnerSubscriber<?> job && !job.isClosed();
    }
}
