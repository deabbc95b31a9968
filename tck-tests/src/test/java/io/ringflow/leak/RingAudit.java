package io.ringflow.leak;

import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Follows each lane from reader to reader. A message that was not finished must come again. One that was may come again
 * only if it was its reader's last, as the end may have come first. Only valid at rest.
 */
final class RingAudit {
    private final Ledger ledger;
    private final List<LaneFeed> feeds;
    private final int[] awaited;
    private final boolean[] mayRepeat;
    private final BitSet finished = new BitSet();

    RingAudit(Ledger ledger, List<LaneFeed> feeds) {
        this.ledger = ledger;
        this.feeds = feeds;
        awaited = IntStream.range(0, feeds.size()).toArray();
        mayRepeat = new boolean[feeds.size()];
    }

    /** Takes the readers in the order in which they had the seat. */
    void follow(Shift shift) {
        List<Item> deliveries = shift.deliveries;
        deliveries.forEach(delivery -> follow(delivery, delivery == deliveries.get(deliveries.size() - 1)));
    }

    private void follow(Item delivery, boolean last) {
        boolean done = delivery.fate() != null;
        int lane = delivery.number % feeds.size();
        boolean repeats = mayRepeat[lane] && delivery.number == awaited[lane] - feeds.size();
        if (delivery.number != awaited[lane] && !repeats) {
            ledger.report("Message " + delivery.number + " came in place of " + awaited[lane]);
        }
        awaited[lane] = delivery.number + (done ? feeds.size() : 0);
        mayRepeat[lane] = last && done;
        finished.set(delivery.number, done);
    }

    /** Whether a writer took a message that was neither finished nor discarded. */
    boolean missesAny() {
        return ledger.accepted().stream()
                .filter(item -> item.fate() == null && !finished.get(item.number))
                .anyMatch(item -> !feedOf(item).mayDrop(item));
    }

    /** Reports a message that was both stored and discarded, and a writer that ended in order but held some back. */
    void settle() {
        for (Item item : ledger.accepted()) {
            if (finished.get(item.number)) {
                ledger.settle(item, Item.Fate.DELIVERED);
            } else if (feedOf(item).endedWithItsSource()) {
                ledger.report("Message " + item.number + " never came, though its writer ended as its source did");
            } else if (item.fate() == null) {
                ledger.settle(item, Item.Fate.DISCARDED);
            }
        }
    }

    private LaneFeed feedOf(Item item) {
        return feeds.get(item.number % feeds.size());
    }
}
