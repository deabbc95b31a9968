package io.ringflow.leak;

import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscriber;
import org.reactivestreams.Subscription;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Operators;
import reactor.util.context.Context;

/**
 * Stands behind a stage or sink for one subscription, passes everything through, and reports signals that overlap,
 * exceed demand or follow the end. It also gives an operator its Context, with the discard hook and the tenant.
 */
final class Referee implements Publisher<Object>, CoreSubscriber<Object>, Subscription {
    private final Scene scene;
    private final Ledger ledger;
    private final Object subject;
    private final Tenant tenant;
    private final Publisher<?> upstream;
    private final Context context;
    private final AtomicBoolean signalling = new AtomicBoolean();
    private final AtomicLong requested = new AtomicLong();
    private final AtomicLong handedOver = new AtomicLong();
    private final AtomicReference<Item> lastSent = new AtomicReference<>();

    private Consumer<Object> valueCheck = value -> {};
    private Subscriber<? super Object> downstream;
    private Subscription subscription;
    private long sent;
    private volatile Object end;
    private volatile boolean cancelled;

    Referee(Scene scene, Object subject, Tenant tenant, Publisher<?> upstream) {
        this.scene = scene;
        this.subject = subject;
        this.tenant = tenant;
        this.upstream = upstream;
        ledger = scene.ledger;
        context = Operators.enableOnDiscard(tenant.context(), this::discard);
    }

    private void discard(Object value) {
        tenant.expectAt("discard hook");
        ledger.discard(value);
    }

    /** Adds a check of each value, before anything subscribes. */
    void checkValuesWith(Consumer<Object> check) {
        valueCheck = check;
    }

    /** For whatever sends single items, which is everything but {@code burstsOn}. */
    @SuppressWarnings("unchecked")
    Publisher<Item> items() {
        return subscriber -> subscribe((Subscriber<Object>) subscriber);
    }

    @Override
    public void subscribe(Subscriber<? super Object> subscriber) {
        downstream = subscriber;
        upstream.subscribe(this);
    }

    @Override
    public Context currentContext() {
        return context;
    }

    @Override
    public void onSubscribe(Subscription offered) {
        enter("onSubscribe");
        subscription = offered;
        downstream.onSubscribe(this);
        signalling.setRelease(false);
    }

    @Override
    public void onNext(Object value) {
        enter("onNext");
        if (++sent > requested.get()) {
            ledger.report(subject + " sent " + value + " without demand");
        }
        valueCheck.accept(value);
        Item item = value instanceof Item single ? single : null;
        lastSent.setRelease(item);
        downstream.onNext(value);
        if (item == null || item.isLastPart) {
            handedOver.setRelease(handedOver.getPlain() + 1);
        }
        signalling.setRelease(false);
    }

    @Override
    public void onError(Throwable error) {
        enter("onError");
        end = error;
        downstream.onError(error);
        signalling.setRelease(false);
    }

    @Override
    public void onComplete() {
        enter("onComplete");
        end = "completion";
        downstream.onComplete();
        signalling.setRelease(false);
    }

    private void enter(String signal) {
        scene.expectNoInterrupt(signal);
        tenant.expectAt(signal);
        if (signalling.getAndSet(true)) {
            ledger.report(signal + " overlapped another signal from " + subject);
        }
        if (end != null) {
            ledger.report(signal + " followed " + end + " from " + subject);
        }
    }

    @Override
    public void request(long count) {
        requested.accumulateAndGet(count, Operators::addCap);
        subscription.request(count);
    }

    @Override
    public void cancel() {
        cancelled = true;
        subscription.cancel();
    }

    /** Returns how many values of this item's stream have come, as long as no later stream's has. */
    int partsSentOf(Item input) {
        Item last = lastSent.get();
        return last != null && last.number == input.number ? last.part + 1 : 0;
    }

    /** Returns how many calls of {@code onNext} have returned, counting only the last for an inner stream. */
    long handedOver() {
        return handedOver.get();
    }

    boolean hasRequested() {
        return requested.get() > 0;
    }

    boolean isOver() {
        return cancelled || end != null;
    }

    @Override
    public String toString() {
        return subject + "\n    asked for " + requested + ", sent " + sent + (cancelled ? ", cancelled" : "")
                + (end == null ? "" : ", ended by " + end);
    }
}
