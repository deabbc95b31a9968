package io.ringflow.stream.internal.jobs;

import io.ringflow.internal.Handles;
import io.ringflow.stream.internal.flow.EmptySubscription;
import io.ringflow.stream.internal.flow.StageContext;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscriber;
import org.reactivestreams.Subscription;

/**
 * The subscriber to one item's publisher. It keeps the value until the publisher completes, so that a call that goes
 * on to fail counts as failed. Whoever closes the call, by ending or aborting it, owns the value.
 *
 * <p>While the call is starting, an abort only cancels its subscription and leaves the closing to the starter. So a
 * publisher that signals from within {@code subscribe} has the state to itself, and pays for no atomic update.
 */
public class Call<R> implements Subscriber<R>, Running {
    private static final Object ENDED = new Object();
    private static final Object ENDED_AT_ONCE = new Object();
    private static final Object ABORTED = new Object();
    private static final VarHandle STATE = Handles.field(MethodHandles.lookup(), "state", Object.class);
    private static final VarHandle STARTER = Handles.field(MethodHandles.lookup(), "starter", Thread.class);
    private static final VarHandle SUBSCRIPTION =
            Handles.field(MethodHandles.lookup(), "subscription", Subscription.class);

    private final Caller caller;
    private final long position;
    private final Object item;

    /** The thread that is subscribing, and null once it is done. */
    private volatile @Nullable Thread starter;

    private volatile @Nullable Subscription subscription;

    /** Null, then perhaps the value, and at last one of the three reasons for closing. */
    private volatile @Nullable Object state;

    /** Makes the call for an item, on the thread that will start it. */
    @FunctionalInterface
    public interface Factory<R> {
        Call<R> create(Caller caller, long position, Object item);
    }

    @SuppressWarnings("this-escape") // The handle only stores a field, sparing the fence of a volatile write.
    public Call(Caller caller, long position, Object item) {
        this.caller = caller;
        this.position = position;
        this.item = item;
        STARTER.set(this, Thread.currentThread());
    }

    protected void subscribeTo(Publisher<? extends R> publisher) {
        publisher.subscribe(this);
    }

    /**
     * For {@link #subscribeTo}, in place of subscribing to a publisher whose value is known. Nothing can block, so no abort
     * has to find the call. Returns false if it was cut off: then it is for the publisher to discard the value.
     */
    protected final boolean tryEndWith(R value) {
        if (!stage().mayStart(position)) {
            return false;
        }
        STATE.setRelease(this, ENDED_AT_ONCE);
        end(value);
        return true;
    }

    protected void firstRequest(Subscription offered) {
        offered.request(Long.MAX_VALUE);
    }

    protected final void request(long count) {
        try {
            Objects.requireNonNull(subscription).request(count);
        } catch (Throwable thrown) {
            cancelFor(thrown);
        }
    }

    /** Returns the error to signal for the publisher's own, or null to skip the item and go on. */
    protected @Nullable Throwable publisherFailed(Throwable error, Object failedItem) {
        return error;
    }

    private JobStage<?, ?> stage() {
        return caller.stage();
    }

    protected final StageContext host() {
        return stage().host();
    }

    @Override
    public final long position() {
        return position;
    }

    /** Subscribes to the publisher for the item, on the thread that made this. Returns false if the call ended at once. */
    public final <T> boolean start(Function<? super T, ? extends Publisher<? extends R>> mapper, T input) {
        try {
            Publisher<? extends R> publisher = mapper.apply(input);
            if (publisher == null) {
                throw new NullPointerException("The mapper returned null for item " + position);
            }
            subscribeTo(publisher);
        } catch (Throwable thrown) {
            threw(thrown);
        }
        return finishStarting();
    }

    private boolean finishStarting() {
        if (state == ENDED_AT_ONCE) {
            return false;
        }
        starter = null;
        // The fence covers all that the start wrote: an abort finds this call started, or we find its cutoff.
        VarHandle.fullFence();
        if (!stage().mayStart(position)) {
            abort();
        }
        return true;
    }

    protected final boolean isStarting() {
        return starter == Thread.currentThread();
    }

    @Override
    public void onSubscribe(Subscription offered) {
        Objects.requireNonNull(offered, "subscription");
        if (subscription != null) {
            offered.cancel();
            return;
        }
        SUBSCRIPTION.setRelease(this, offered);
        // An abort lowers the cutoff and then looks for this call: it finds the subscription, or we find the cutoff.
        VarHandle.fullFence();
        if (stage().mayStart(position)) {
            firstRequest(offered);
        } else {
            cancelSubscription();
        }
    }

    @Override
    public void onNext(R value) {
        Object before = exchange(null, Objects.requireNonNull(value, "value"));
        if (before != null && !refuse(value, before)) {
            stage().discard(value);
            cancelFor(new IllegalStateException(
                    "The publisher for item " + position + " sent a second value, but may send at most one"));
        }
    }

    /** Disposes of a value if the call is closed, and returns whether it was. */
    protected final boolean refuse(Object value) {
        return refuse(value, state);
    }

    private boolean refuse(Object value, @Nullable Object seen) {
        if (seen == ABORTED) {
            stage().discard(value);
        } else if (isClosed(seen)) {
            stage().dropItem(value);
        }
        return isClosed(seen);
    }

    @Override
    public void onError(Throwable error) {
        if (closeFor(Objects.requireNonNull(error, "error"))) {
            stage().countFailure(position);
            end(stage().isSuperseded(position) ? stage().discardFailure() : stage().failed(position, toSignal(error)));
        }
    }

    private @Nullable Throwable toSignal(Throwable error) {
        try {
            return publisherFailed(error, item);
        } catch (Throwable fatal) {
            return fatal;
        }
    }

    /** Fails a call whose publisher has not ended, and so has yet to free its resources. */
    protected final void cancelFor(Throwable thrown) {
        cancelSubscription();
        threw(thrown);
    }

    private void threw(Throwable thrown) {
        if (closeFor(thrown)) {
            end(stage().threw(position, thrown, item));
        }
    }

    /** Returns false, having disposed of the error, if the call was closed already. */
    private boolean closeFor(Throwable error) {
        Object value = close(isStarting() ? ENDED_AT_ONCE : ENDED);
        if (!isClosed(value)) {
            discard(value);
            return true;
        }
        if (value == ABORTED) {
            stage().dropFailure(position, error);
        } else {
            stage().dropError(error);
        }
        return false;
    }

    @Override
    public void onComplete() {
        Object value = close(isStarting() ? ENDED_AT_ONCE : ENDED);
        if (!isClosed(value)) {
            end(value != null ? value : JobStage.NOTHING);
        }
    }

    private void end(Object outcome) {
        caller.callEnded(position, outcome, isStarting());
    }

    @Override
    public final void abort() {
        if (starter != null) {
            if (!isClosed(state)) {
                cancelSubscription();
            }
            return;
        }
        Object value = close(ABORTED);
        if (!isClosed(value)) {
            caller.callAborted(position);
            cancelSubscription();
            discard(value);
        }
    }

    /** Returns the state before. */
    private @Nullable Object close(Object reason) {
        while (true) {
            Object before = state;
            if (isClosed(before) || exchange(before, reason) == before) {
                return before;
            }
        }
    }

    private @Nullable Object exchange(@Nullable Object expected, Object next) {
        if (!isStarting()) {
            return STATE.compareAndExchange(this, expected, next);
        }
        Object before = state;
        if (before == expected) {
            STATE.setRelease(this, next);
        }
        return before;
    }

    /** Returns whether the call has ended, or was aborted. */
    public final boolean isClosed() {
        return isClosed(state);
    }

    private static boolean isClosed(@Nullable Object state) {
        return state == ENDED || state == ENDED_AT_ONCE || state == ABORTED;
    }

    private void cancelSubscription() {
        Subscription current = subscription;
        if (current != null && SUBSCRIPTION.getAndSet(this, EmptySubscription.INSTANCE) == current) {
            stage().cancelQuietly(current);
        }
    }

    private void discard(@Nullable Object value) {
        if (value != null) {
            stage().discard(value);
        }
    }
}
