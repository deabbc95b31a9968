package io.ringflow.stream.internal.keyed;

import io.ringflow.internal.DrainGuard;
import io.ringflow.internal.timing.TimeSlice;
import io.ringflow.monitor.Metric;
import io.ringflow.stream.OrderedOptions;
import io.ringflow.stream.internal.flow.StageContext;
import io.ringflow.stream.internal.jobs.Call;
import io.ringflow.stream.internal.jobs.Caller;
import io.ringflow.stream.internal.jobs.JobStage;
import io.ringflow.stream.internal.jobs.Places;
import java.util.Set;
import java.util.function.Function;
import org.reactivestreams.Publisher;

/**
 * {@code flatMapOrderedByKey} and {@code flatMapByKey}. Calls start under a guard of their own, which turns those that
 * end at once into a loop, and lets a key go on while the subscriber is busy.
 *
 * <p>A drain may free places, and a start may park items, so whoever leaves either guard goes on to start and to feed.
 */
public final class KeyedFlatMapStage<T, R> extends JobStage<T, R> {
    private final Function<? super T, ? extends Publisher<? extends R>> mapper;
    private final Call.Factory<R> calls;
    private final KeyedWindow<T> keyed;
    private final Places places = new Places();
    private final DrainGuard starter = new DrainGuard();

    public KeyedFlatMapStage(
            StageContext host,
            Keying<T> keying,
            Function<? super T, ? extends Publisher<? extends R>> mapper,
            Call.Factory<R> calls,
            OrderedOptions options) {
        super(host, options);
        this.mapper = mapper;
        this.calls = calls;
        keyed = new KeyedWindow<>(this, cursors, keying, paced ? places : null);
    }

    /** In an eager stage each call frees its place as it ends, by drawing a ticket. */
    private long placesSoFar() {
        return (paced ? places.freed() : places.drawn()) + concurrency;
    }

    @Override
    protected long toRequest(long requestedSoFar) {
        return batched(keyed.requestLimit(placesSoFar()) - requestedSoFar, paced ? 1 : refill(), requestedSoFar);
    }

    @Override
    public boolean callsUserCodeOnArrival() {
        return true;
    }

    @Override
    protected void accept(T item, long position) {
        Entry entry = keyed.admit(item, position);
        if (!starter.tryEnter()) {
            keyed.enqueue(entry);
            startAndFeed();
            return;
        }
        if (keyed.tryBypassQueue(entry, placesSoFar())) {
            new KeyedCaller(entry).start();
        } else {
            keyed.enqueue(entry);
        }
        startQueuedEntered();
        if (tryFeed()) {
            startAndFeed();
        }
    }

    @Override
    protected void signal() {
        if (drain(TimeSlice.ENDLESS) != Drain.DELEGATED) {
            startAndFeed();
        }
    }

    private void startAndFeed() {
        while (startQueued() && tryFeed()) {}
    }

    /** It feeds under neither guard, since the source may block. One that is held leaves the feeding to its holder. */
    private boolean tryFeed() {
        return !cursors.isHeld() && feed() > 0;
    }

    /** Returns false if it left the work to the guard's holder. */
    private boolean startQueued() {
        boolean entered = starter.enter();
        if (entered) {
            startQueuedEntered();
        }
        return entered;
    }

    private void startQueuedEntered() {
        do {
            for (Entry entry; (entry = keyed.dispatcher.take(placesSoFar())) != null; ) {
                new KeyedCaller(entry).start();
            }
        } while (!starter.tryLeave());
    }

    @Override
    protected boolean advance(TimeSlice slice) {
        return keyed.outcomes.advance(slice);
    }

    @Override
    protected void abortJobs(long from, long end) {
        keyed.abortJobs(from, end);
    }

    @Override
    protected void discardHeld() {
        keyed.outcomes.discardHeld();
    }

    @Override
    public Set<Metric> metrics() {
        return keyed.metrics();
    }

    @Override
    public long read(Metric metric) {
        return keyed.read(metric, super.read(metric));
    }

    @Override
    protected long inFlight() {
        return Math.min(concurrency, keyed.count(Entry::isRunning));
    }

    private final class KeyedCaller implements Caller {
        private final Entry entry;

        KeyedCaller(Entry entry) {
            this.entry = entry;
        }

        @SuppressWarnings("unchecked") // An entry holds an input, unless it was refused.
        void start() {
            Object item = entry.takeItem();
            if (item instanceof Entry.Refused refused) {
                callEnded(entry.position, refused.outcome(), true);
                return;
            }
            Call<R> call = calls.create(this, entry.position, item);
            entry.hold(entry.position, call);
            call.start(mapper, (T) item);
        }

        @Override
        public JobStage<?, ?> stage() {
            return KeyedFlatMapStage.this;
        }

        @Override
        public void callEnded(long position, Object outcome, boolean withinStart) {
            entry.hold(position, null);
            long turn = keyed.end(entry, outcome);
            if (!paced) {
                places.draw();
            }
            if (!withinStart) {
                keyed.outcomes.store(entry, turn, outcome);
                startAheadOfSubscriber();
            } else if (keyed.outcomes.deliver(entry, turn, outcome)) {
                drainEntered(TimeSlice.ENDLESS);
            } else {
                drain(TimeSlice.ENDLESS);
            }
        }

        /** The subscriber may be slow, and starting a call is quick. */
        private void startAheadOfSubscriber() {
            if (keyed.dispatcher.canTake(placesSoFar())) {
                startQueued();
            }
            signal();
        }

        /** Its place is not needed: each earlier item that has yet to run inherits one from its predecessor. */
        @Override
        public void callAborted(long position) {
            entry.hold(position, null);
        }
    }
}
