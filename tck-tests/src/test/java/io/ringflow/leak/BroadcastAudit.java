package io.ringflow.leak;

import io.ringflow.monitor.Metric;
import io.ringflow.stream.LagPolicy;
import io.ringflow.stream.RingSink;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** The checks of a broadcast at rest. Each producer's order is checked as items arrive. */
final class BroadcastAudit {
    private final Scene scene;
    private final Ledger ledger;
    private final RingSink<Item> sink;
    private final LagPolicy policy;
    private final Inlet inlet;
    private final List<Viewer> viewers;
    private final long capacity;

    BroadcastAudit(Scene scene, RingSink<Item> sink, LagPolicy policy, Inlet inlet, List<Viewer> viewers) {
        this.scene = scene;
        this.sink = sink;
        this.policy = policy;
        this.inlet = inlet;
        this.viewers = viewers;
        ledger = scene.ledger;
        capacity = sink.read(Metric.CAPACITY);
    }

    void checkOutput() {
        if (!isHeldUp() && !inlet.isClosed() && !inlet.hasFallenSilent()) {
            ledger.report("A stall: no subscriber may hold the producers back, but they have not finished");
        }
        for (Viewer viewer : viewers) {
            checkEnding(viewer);
            checkOnlyAcceptedCame(viewer);
            viewers.subList(0, viewers.indexOf(viewer)).forEach(other -> checkCommonOrder(viewer, other));
        }
        if (policy == LagPolicy.SKIP) {
            checkSkippedAddsUp();
        } else {
            viewers.forEach(this::checkNoneIsMissing);
        }
    }

    /** If so, producers may have items in hand, which the ledger cannot tell from accepted ones. */
    private boolean isHeldUp() {
        return policy == LagPolicy.WAIT && viewers.stream().anyMatch(viewer -> viewer.ending() == Ending.STARVED);
    }

    private void checkEnding(Viewer viewer) {
        boolean explained = switch (viewer.ending()) {
            case WAITING -> !inlet.isClosed();
            case DISCONNECTED ->
                policy == LagPolicy.DISCONNECT && ledger.accepted().size() - viewer.received.size() > capacity;
            case STARVED -> policy != LagPolicy.DISCONNECT || owed(viewer) - viewer.received.size() <= capacity;
            case CANCELLED -> scene.plan.has(Fault.CANCEL) || viewer.wasDismissed();
            default -> scene.plan.explains(viewer.ending());
        };
        if (!explained) {
            ledger.report("Nothing explains the " + viewer + ", with error " + viewer.taker.error());
        }
    }

    private void checkOnlyAcceptedCame(Viewer viewer) {
        viewer.received.stream()
                .filter(item -> item.fate() == Item.Fate.REFUSED)
                .forEach(item -> ledger.report(item + " reached the " + viewer));
    }

    /** What both got is in one order, and unless the sink skips, in one piece. */
    private void checkCommonOrder(Viewer one, Viewer other) {
        List<Item> common = common(one, other);
        if (!common.equals(common(other, one))) {
            ledger.report("The " + one + " and the " + other + " disagree on the order");
        } else if (policy != LagPolicy.SKIP && !(isRunOf(common, one) && isRunOf(common, other))) {
            ledger.report("The " + one + " or the " + other + " has a gap");
        }
    }

    private static List<Item> common(Viewer inOrderOf, Viewer other) {
        return inOrderOf.received.stream()
                .filter(new HashSet<>(other.received)::contains)
                .toList();
    }

    private static boolean isRunOf(List<Item> part, Viewer viewer) {
        return part.isEmpty()
                || viewer.received.indexOf(part.get(part.size() - 1)) - viewer.received.indexOf(part.get(0))
                        == part.size() - 1;
    }

    /** Of each producer's items, it gets all from the first that it is owed or got, until it leaves. */
    private void checkNoneIsMissing(Viewer viewer) {
        Set<Item> received = new HashSet<>(viewer.received);
        boolean[] begun = new boolean[inlet.producers()];
        Item[] missed = new Item[inlet.producers()];
        for (Item item : ledger.accepted()) {
            int producer = item.number % inlet.producers();
            begun[producer] |= viewer.isOwed(item) || received.contains(item);
            if (received.contains(item) && missed[producer] != null) {
                ledger.report("The " + viewer + " got " + item + " but not " + missed[producer]);
            } else if (begun[producer] && !received.contains(item)) {
                missed[producer] = item;
            }
        }
        if (stayed(viewer) && !isHeldUp() && Stream.of(missed).anyMatch(item -> item != null)) {
            ledger.report("The " + viewer + " never got " + Arrays.toString(missed));
        }
    }

    /** The bounds meet if every subscriber was there from start to end. */
    private void checkSkippedAddsUp() {
        long accounted = sink.read(Metric.SKIPPED)
                + viewers.stream().mapToLong(viewer -> viewer.received.size()).sum();
        long least = viewers.stream().mapToLong(this::leastAccountedFor).sum();
        long most = (long) viewers.size() * ledger.accepted().size();
        if (accounted < least || accounted > most) {
            ledger.report(accounted + " were received or skipped, and not from " + least + " to " + most);
        }
    }

    private long leastAccountedFor(Viewer viewer) {
        long due = stayed(viewer) ? owed(viewer) : viewer.ending() == Ending.STARVED ? owed(viewer) - capacity : 0;
        return Math.max(due, viewer.received.size());
    }

    private long owed(Viewer viewer) {
        return ledger.accepted().stream().filter(viewer::isOwed).count();
    }

    private static boolean stayed(Viewer viewer) {
        return Set.of(Ending.COMPLETED, Ending.SOURCE_ERROR, Ending.WAITING).contains(viewer.ending());
    }

    void checkNothingIsHeld() {
        if (sink.size() != 0) {
            ledger.report("With no subscriber left, the sink holds " + sink.size());
        }
        if (ledger.accepted().stream().anyMatch(item -> item.fate() != null)) {
            ledger.report("A shared item was discarded");
        }
        if (scene.activity.openWorkers() != 0) {
            ledger.report(scene.activity.openWorkers() + " workers were never disposed");
        }
    }
}
