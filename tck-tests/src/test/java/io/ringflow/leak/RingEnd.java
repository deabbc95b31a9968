package io.ringflow.leak;

import io.ringflow.ipc.MappedRing;
import java.util.concurrent.atomic.AtomicReference;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscriber;
import org.reactivestreams.Subscription;

/** One subscription that writes or reads a mapped ring. It opens the file for itself, so a close ends it alone. */
abstract class RingEnd implements Subscriber<Object> {
    final Scene scene;
    final Messages messages;
    final MappedRing ring;
    final Venue venue;

    private final boolean faithful;
    private final Strike cancelling;
    private final Strike closing;
    private final AtomicReference<Ending> ending = new AtomicReference<>();

    private volatile Subscription subscription;
    private volatile boolean dismissed;

    /** No fault touches a faithful end. */
    RingEnd(Scene scene, Messages messages, MappedRing ring, boolean faithful) {
        this.scene = scene;
        this.messages = messages;
        this.ring = ring;
        this.faithful = faithful;
        venue = faithful ? scene.safeVenue() : scene.venue();
        cancelling = new Strike(positionOf(Fault.CANCEL), this::cancel);
        closing = new Strike(positionOf(Fault.CLOSED_RING), ring::close);
    }

    abstract void start();

    /** Returns the number of the last message that has reached it, which its faults are timed by. */
    abstract int progress();

    /** Called once, on the thread that ended it. */
    void ended(Ending how) {}

    final int positionOf(Fault fault) {
        return faithful ? Plan.NEVER : scene.positionOf(fault);
    }

    final Referee refereed(Tenant tenant, Publisher<?> publisher) {
        return new Referee(scene, this, tenant, publisher);
    }

    /** For user code to call at each message. A fault comes from there, or from another thread in a race with it. */
    final void strikeIfDue() {
        cancelling.runIfDue();
        closing.runIfDue();
    }

    @Override
    public final void onSubscribe(Subscription offered) {
        subscription = offered;
        subscribed();
    }

    /** Makes the first request. */
    void subscribed() {
        request(Long.MAX_VALUE);
    }

    final void request(long count) {
        subscription.request(count);
    }

    @Override
    public void onNext(Object value) {
        scene.ledger.report(this + " emitted " + value);
    }

    @Override
    public final void onError(Throwable cause) {
        Ending how = Ending.of(cause);
        if (faithful || !scene.plan.explains(how)) {
            scene.ledger.report("No fault explains " + Dumps.trace(cause));
        }
        end(how);
    }

    @Override
    public final void onComplete() {
        end(Ending.COMPLETED);
    }

    /** Cancels once all is done, which is no fault. */
    final void dismiss() {
        dismissed = true;
        cancel();
    }

    private void cancel() {
        subscription.cancel();
        end(Ending.CANCELLED);
    }

    final void end(Ending how) {
        if (ending.compareAndSet(null, how)) {
            ended(how);
        }
    }

    final boolean isOver() {
        return ending.get() != null;
    }

    final boolean hasStarted() {
        return subscription != null;
    }

    final Ending ending() {
        Ending how = ending.get();
        return how == null || (dismissed && how == Ending.CANCELLED) ? Ending.WAITING : how;
    }

    @Override
    public String toString() {
        return " on " + venue + ": " + ending() + " at " + progress() + cancelling.describe("cancelling")
                + closing.describe("closing");
    }

    /** Only one thread at a time runs an end's user code. */
    private final class Strike {
        private final int position;
        private final Runnable action;
        private final boolean async = scene.random.nextInt(3) > 0;
        private boolean done;

        Strike(int position, Runnable action) {
            this.position = position;
            this.action = action;
        }

        void runIfDue() {
            if (progress() >= position && !done) {
                done = true;
                if (async) {
                    scene.helpers.execute(action);
                } else {
                    action.run();
                }
            }
        }

        String describe(String verb) {
            return position == Plan.NEVER ? "" : ", " + verb + (async ? " async" : " inline") + " at " + position;
        }
    }
}
