package io.ringflow.stream.internal.flow;

import io.ringflow.internal.Handles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/**
 * One subscription's drain guard, and the counts that change with each item. They are running totals, and every read
 * is volatile.
 *
 * <pre>
 * emitted  &lt;=  claimed  &lt;=  arrived  &lt;=  requested
 * </pre>
 */
public final class Cursors extends CursorLayout.After {
    private static final long UNBOUNDED = Long.MAX_VALUE;

    private static final VarHandle DEMANDED = handle("demanded");
    private static final VarHandle SPENT = handle("spent");
    private static final VarHandle UNPAID = handle("unpaid");
    private static final VarHandle EMITTED = handle("emitted");
    private static final VarHandle WAITING = handle("waiting");
    private static final VarHandle TURNS = handle("turns");
    private static final VarHandle FEEDING = handle("feeding");
    private static final VarHandle ARRIVED = handle("arrived");
    private static final VarHandle CLAIMED = handle("claimed");
    private static final VarHandle BUSY = handle("busy");

    Cursors() {}

    private static VarHandle handle(String name) {
        return Handles.field(MethodHandles.lookup(), name, long.class);
    }

    /** Adds two numbers that are not negative. */
    static long saturatedSum(long first, long second) {
        long sum = first + second;
        return sum < 0 ? Long.MAX_VALUE : sum;
    }

    // Demand is two totals, so that the guard's holder spends it with no atomic update.

    /** Returns false if demand was unbounded already, so that nothing can be waiting for it. */
    boolean addDemand(long count) {
        for (long before = demanded; before != UNBOUNDED; before = demanded) {
            if (DEMANDED.compareAndSet(this, before, saturatedSum(before, count))) {
                return true;
            }
        }
        return false;
    }

    long demand() {
        long total = demanded;
        return total == UNBOUNDED ? UNBOUNDED : total - spent;
    }

    /** Unbounded demand is spent too, which costs no more than to ask, and so counts the items that leave. */
    void spendDemand() {
        SPENT.setRelease(this, spent + 1);
    }

    /** Counts items that leave without using demand: one that a filter turns down, or the rest of a list. */
    public void countUnpaid(int count) {
        UNPAID.setRelease(this, unpaid + count);
    }

    /** Returns how many items the subscriber was given. It never falls. */
    long passedOn() {
        return spent + unpaid;
    }

    // Written under the guard, in release mode. Leaving the guard orders them before what the holder reads next.

    /** Returns how many items the stage is done with. */
    public long emitted() {
        return emitted;
    }

    public void releaseEmitted(long count) {
        EMITTED.setRelease(this, count);
    }

    /** Returns whether the subscriber has demand, is not inside {@code onNext}, and has no result ready for it. */
    public boolean isWaiting() {
        return waiting != 0;
    }

    public void releaseWaiting(boolean isWaiting) {
        WAITING.setRelease(this, isWaiting ? 1L : 0L);
    }

    // Written by the one thread that is feeding.

    /** It moves ahead of each request. */
    public long requested() {
        return requested;
    }

    void setRequested(long total) {
        requested = total;
    }

    public boolean isRequesting() {
        return feeding != 0;
    }

    boolean tryStartFeeding() {
        return FEEDING.compareAndSet(this, 0L, 1L);
    }

    void stopFeeding() {
        feeding = 0;
    }

    // Written by the source's thread.

    public long arrived() {
        return arrived;
    }

    public void releaseArrived(long count) {
        ARRIVED.setRelease(this, count);
    }

    /** Also comes before the caller's next volatile read. */
    public void setArrived(long count) {
        arrived = count;
    }

    // Owned by the source's thread.

    /** Returns whether user code is running on an item that has yet to be counted. */
    boolean isInspecting() {
        return inspecting != 0;
    }

    /**
     * A signal that such code causes would overtake its item, so {@link Stage} refuses an item and holds back an end.
     */
    public void setInspecting(boolean isInspecting) {
        inspecting = isInspecting ? 1 : 0;
    }

    // The ordered maps' own, which any thread may move.

    /** Returns how many inputs have been taken, to be started or discarded. */
    public long claimed() {
        return claimed;
    }

    public boolean tryClaim(long from, long end) {
        return CLAIMED.compareAndSet(this, from, end);
    }

    /** For the source's thread, to claim an item that it has not yet counted as arrived. */
    public void releaseClaimed(long count) {
        CLAIMED.setRelease(this, count);
    }

    /** Numbers a result that leaves as it finishes. It shares the guard's line, which the caller takes next. */
    public long drawTurn() {
        return (long) TURNS.getAndAdd(this, 1L);
    }

    /** Returns how many places have a job running. */
    public long busy() {
        return busy;
    }

    public void addBusy(long change) {
        long unused = (long) BUSY.getAndAdd(this, change);
    }

    public boolean tryAddBusy(long limit) {
        for (long before = busy; before < limit; before = busy) {
            if (BUSY.compareAndSet(this, before, before + 1)) {
                return true;
            }
        }
        return false;
    }
}
