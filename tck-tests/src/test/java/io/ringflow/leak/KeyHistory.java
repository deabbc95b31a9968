package io.ringflow.leak;

/**
 * What the jobs of one key have done. Its fields are plain, so only the stage can make one job's writes visible to the
 * next: a missing happens-before looks like an overlap, or a job out of turn.
 */
final class KeyHistory {
    private final Ledger ledger;

    /** Owned by the source's thread. */
    private int arrived;

    private int ended;
    private boolean running;
    private boolean failed;

    KeyHistory(Ledger ledger) {
        this.ledger = ledger;
    }

    Turn nextTurn() {
        return new Turn(arrived++);
    }

    /** The stage never learnt the key of the last item, so the next does not wait for that one. */
    void withdrawLastTurn() {
        arrived--;
    }

    /** One item's place among those of its key. */
    final class Turn {
        private final int index;

        private Turn(int index) {
            this.index = index;
        }

        void start(Item item) {
            if (running) {
                ledger.report("The job of item " + item.number + " overlapped another of its key");
            } else if (failed) {
                ledger.report("Item " + item.number + " started after a job of its key had failed");
            } else if (ended != index) {
                ledger.report("Item " + item.number + " follows " + index + " jobs of its key, but saw " + ended);
            }
            running = true;
        }

        void end(boolean succeeded) {
            running = false;
            failed = !succeeded;
            ended++;
        }
    }
}
