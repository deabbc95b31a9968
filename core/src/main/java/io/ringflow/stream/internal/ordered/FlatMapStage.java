package io.ringflow.stream.internal.ordered;

import io.ringflow.internal.timing.TimeSlice;
import io.ringflow.stream.OrderedOptions;
import io.ringflow.stream.internal.flow.StageContext;
import io.ringflow.stream.internal.jobs.Call;
import io.ringflow.stream.internal.jobs.Places;
import java.util.function.Function;
import org.reactivestreams.Publisher;

/** {@code flatMapOrdered}: a call has one outcome, which takes its place in the slot. */
public final class FlatMapStage<T, R> extends CallStage<T, R> {
    private final Call.Factory<R> calls;

    public FlatMapStage(
            StageContext host,
            Function<? super T, ? extends Publisher<? extends R>> mapper,
            Call.Factory<R> calls,
            OrderedOptions options) {
        super(host, mapper, options);
        this.calls = calls;
    }

    @Override
    Call<R> newCall(long position, T item) {
        return calls.create(this, position, item);
    }

    @Override
    Drain complete(long position, Object outcome) {
        boolean inTurn = position == cursors.emitted();
        if (inTurn && cursors.tryEnter()) {
            if (canPassOn(outcome)) {
                passOnAndFree(position, outcome, Places.NO_TICKET);
            } else {
                inputs.setRelease(position, new Finished(outcome, Places.NO_TICKET));
            }
            return drainEntered(TimeSlice.ENDLESS);
        }
        // Pairs with the drain's read of the slot: protects the result's fields.
        inputs.setRelease(position, new Finished(outcome, ticket(inTurn)));
        return drain(TimeSlice.ENDLESS);
    }

    @Override
    public void callAborted(long position) {
        inputs.setRelease(position, null);
    }

    /** All that is ready goes out before the next request, since that may block, and there is no other thread. */
    @Override
    protected boolean advance(TimeSlice slice) {
        for (long position = cursors.emitted(); !isStopped(); position++) {
            if (!(inputs.getVolatile(position) instanceof Finished next)) {
                await(position);
                return false;
            }
            if (!canPassOn(next.outcome())) {
                return false;
            }
            passOnAndFree(position, next.outcome(), next.ticket());
        }
        return false;
    }

    /** The stop aborted the calls, so only the few that were ending just then make for another round. */
    @Override
    protected void discardHeld() {
        discardUnclaimed();
        for (long position = cursors.emitted(), end = cursors.claimed(); position < end; position++) {
            if (inputs.getVolatile(position) instanceof Finished finished) {
                inputs.setPlain(position, null);
                discardOutcome(position, finished.outcome());
            }
        }
    }

    private record Finished(Object outcome, long ticket) {}
}
