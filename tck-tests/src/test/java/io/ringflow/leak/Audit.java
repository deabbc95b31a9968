package io.ringflow.leak;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The checks that need a trial to be at rest. Order, overlap and double fates are reported as they happen. */
final class Audit {
    private final Scene scene;
    private final Ledger ledger;
    private final Inlet inlet;
    private final List<Taker> takers;
    private final boolean shared;

    Audit(Scene scene, Inlet inlet, List<Taker> takers) {
        this.scene = scene;
        this.inlet = inlet;
        this.takers = takers;
        ledger = scene.ledger;
        shared = scene.plan.entry().isShared();
    }

    void checkOutput() {
        BitSet passed = ledger.passed();
        List<Item> missing = ledger.accepted().stream()
                .filter(item -> !passed.get(item.number))
                .toList();
        takers.forEach(this::checkEnding);
        scene.gauges.forEach(Gauge::checkEveryPlaceIsFree);
        if (owesEverything()) {
            expectNone("Accepted, but never delivered", missing);
        }
        if (!shared) {
            checkNoneWasPassedOver(passed);
            checkErrorKeptItsPlace(takers.get(0), missing);
        }
        if (missing.isEmpty()
                && inlet.isClosed()
                && takers.stream().anyMatch(taker -> taker.ending().isOpen())) {
            ledger.report("A stall: every item is out, but the terminal signal is not");
        }
    }

    private void checkEnding(Taker taker) {
        Ending ending = taker.ending();
        if (ending == Ending.WAITING && !inlet.hasFallenSilent()) {
            ledger.report("A stall: there is demand, but no task is left to meet it");
        } else if (!scene.plan.explains(ending)) {
            ledger.report("No fault explains " + (taker.error() == null ? ending : Dumps.trace(taker.error())));
        }
    }

    /** A shared sink keeps for its faithful taker whatever the others have not been sent. */
    private boolean owesEverything() {
        return (shared && scene.plan.steps().isEmpty())
                || takers.stream().map(Taker::ending).allMatch(this::followsEveryItem);
    }

    private boolean followsEveryItem(Ending ending) {
        return ending == Ending.COMPLETED
                || ending == Ending.WAITING
                || (ending == Ending.SOURCE_ERROR && scene.errorsKeepTheirPlace());
    }

    /** However a stream ends, what it delivered of each strand is a prefix. */
    private void checkNoneWasPassedOver(BitSet passed) {
        Strands strands = new Strands(inlet.producers(), scene.outputSkew);
        int[] firstMissing = new int[strands.count()];
        Arrays.fill(firstMissing, Plan.NEVER);
        IntStream.range(0, ledger.numbers())
                .filter(number -> !passed.get(number) && strands.of(number) != Strands.NONE)
                .forEach(number ->
                        firstMissing[strands.of(number)] = Math.min(firstMissing[strands.of(number)], number));
        for (Item item : ledger.accepted()) {
            int strand = strands.of(item.number);
            if (item.latest().fate() == Item.Fate.DELIVERED
                    && strand != Strands.NONE
                    && firstMissing[strand] < item.number) {
                ledger.report("Item " + item.number + " was delivered, but " + firstMissing[strand] + " was not");
            }
        }
    }

    private void checkErrorKeptItsPlace(Taker taker, List<Item> missing) {
        if (taker.error() instanceof InjectedFailure failure && scene.errorsKeepTheirPlace()) {
            expectNone(
                    "Overtaken by the failure of item " + failure.number,
                    missing.stream()
                            .filter(item -> item.number < failure.number
                                    && (failure.number - item.number) % inlet.producers() == 0)
                            .toList());
            expectNone(
                    "Overtaken by the failure of their own stream",
                    ledger.earlyParts().stream()
                            .filter(part -> part.number == failure.number && part.fate() != Item.Fate.DELIVERED)
                            .toList());
        }
    }

    void checkNothingIsHeld() {
        expectNone(
                "Leaked",
                Stream.concat(ledger.accepted().stream(), ledger.earlyParts().stream())
                        .filter(item -> item.latest().fate() == null)
                        .toList());
        if (!shared && !inlet.isClosed()) {
            ledger.report("The source was never cancelled");
        }
        if (ledger.openStreams() != 0) {
            ledger.report(ledger.openStreams() + " inner streams were never cancelled");
        }
        if (scene.activity.openWorkers() != 0) {
            ledger.report(scene.activity.openWorkers() + " workers were never disposed");
        }
    }

    private void expectNone(String problem, List<Item> items) {
        if (!items.isEmpty()) {
            ledger.report(problem + ": " + items.size() + ", starting with "
                    + items.stream().limit(5).toList());
        }
    }
}
