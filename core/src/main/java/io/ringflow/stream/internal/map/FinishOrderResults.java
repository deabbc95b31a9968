package io.ringflow.stream.internal.map;

import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.jspecify.annotations.Nullable;

/**
 * Outcomes that leave as their jobs finish. A job adds its outcome, or takes the guard for it, before it frees its key.
 * So one key's results keep their order.
 *
 * <p>A failure may finish ahead of earlier items, whose results must come before its error. The drain sets it aside until
 * their jobs have all ended, and the queue is empty.
 */
final class FinishOrderResults implements Results {
    private final Window<?, ?> window;
    private final Queue<Object> queue = new ConcurrentLinkedQueue<>();

    /** The earliest failure that has reached the head of the queue. Owned by the guard. */
    private Outcomes.@Nullable Failure setAside;

    FinishOrderResults(Window<?, ?> window) {
        this.window = window;
    }

    /** The key's last outcome was added before this job began. If the queue is empty, a drain has taken it. */
    @Override
    public boolean tryTakeGuardIfNext(long position, Object outcome) {
        return !Outcomes.isFailure(outcome) && queue.isEmpty() && window.stage.guard.tryEnter();
    }

    @Override
    public boolean add(long position, Object outcome) {
        queue.add(outcome);
        return true;
    }

    /** A failure first leaves as an empty outcome, which frees its permit. It comes back when its error is due. */
    @Override
    public @Nullable Object peek() {
        // Read before the queue, since a job adds its outcome before it counts as ended.
        boolean errorDue = setAside != null && haveEndedBelow(setAside.position());
        Object first = queue.peek();
        if (first == null) {
            return errorDue ? setAside : null;
        }
        boolean failed = Outcomes.isFailure(Outcomes.unwrap(first));
        return failed ? Outcomes.withTicket(Outcomes.NOTHING, Outcomes.ticketOf(first)) : first;
    }

    /** If every outcome has left, the stream must not complete just because the last job has yet to count as ended. */
    private boolean haveEndedBelow(long position) {
        return window.output.emitted() == window.input.arrived()
                || Objects.requireNonNull(window.keys).haveEndedBelow(position);
    }

    @Override
    public void remove(Object outcome) {
        if (outcome == setAside) {
            setAside = null;
        } else if (Outcomes.unwrap(queue.remove()) instanceof Outcomes.Failure failure) {
            keepEarliest(failure);
        }
    }

    private void keepEarliest(Outcomes.Failure failure) {
        if (setAside != null && setAside.position() < failure.position()) {
            window.discard(failure);
        } else {
            discardSetAside();
            setAside = failure;
        }
    }

    private void discardSetAside() {
        Outcomes.Failure failure = setAside;
        if (failure != null) {
            setAside = null;
            window.discard(failure);
        }
    }

    @Override
    public boolean hasNext() {
        return !queue.isEmpty();
    }

    @Override
    public void discardAll() {
        discardSetAside();
        for (Object outcome; (outcome = queue.poll()) != null; ) {
            window.discard(outcome);
        }
    }
}
