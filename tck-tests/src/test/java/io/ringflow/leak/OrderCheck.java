package io.ringflow.leak;

import java.util.Arrays;

/** Reports an item that comes after a later one of its strand, and an inner stream that does not come in one piece. */
final class OrderCheck {
    private final Ledger ledger;
    private final Strands strands;
    private final int[] lastNumbers;
    private Item previous = new Item(-1);

    OrderCheck(Ledger ledger, Strands strands) {
        this.ledger = ledger;
        this.strands = strands;
        lastNumbers = new int[strands.count()];
        Arrays.fill(lastNumbers, -1);
    }

    void check(Item item) {
        if (previous.isLastPart ? item.part != 0 : (item.number != previous.number || item.part != previous.part + 1)) {
            ledger.report("Value " + item + " came straight after " + previous);
        }
        previous = item;
        int strand = strands.of(item.number);
        if (item.part == 0 && strand != Strands.NONE) {
            if (item.number <= lastNumbers[strand]) {
                ledger.report("Item " + item.number + " came after " + lastNumbers[strand]);
            }
            lastNumbers[strand] = item.number;
        }
    }

    @Override
    public String toString() {
        return "last " + previous;
    }
}
