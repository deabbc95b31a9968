package io.ringflow.leak;

/** The key function of one stage. It gives each item its turn, and fails where the plan says. */
final class Keys {
    private enum Flaw {
        KEY_FUNCTION,
        HASH_CODE,
        EQUALS
    }

    private static final int COLLIDING_HASHES = 3;

    private final Ledger ledger;
    private final Tenant tenant;
    private final Skew skew;
    private final Gauge gauge;
    private final KeyHistory[] histories;
    private final int hashes;
    private final int failAt;
    private final Flaw flaw;

    Keys(Scene scene, Tenant tenant, Skew skew, Gauge gauge) {
        this.tenant = tenant;
        this.skew = skew;
        this.gauge = gauge;
        ledger = scene.ledger;
        histories = new KeyHistory[skew.keys()];
        hashes = scene.random.nextInt(3) == 0 ? COLLIDING_HASHES : Integer.MAX_VALUE;
        failAt = scene.positionOf(Fault.KEY_ERROR);
        flaw = Flaw.values()[scene.random.nextInt(Flaw.values().length)];
    }

    Object keyOf(Item item) {
        tenant.expectAt("key function");
        failIf(Flaw.KEY_FUNCTION, item);
        int id = skew.keyOf(item.number);
        if (id == Skew.NO_KEY) {
            return null;
        }
        if (histories[id] == null) {
            histories[id] = new KeyHistory(ledger);
        }
        item.turn = histories[id].nextTurn();
        return new Key(id, item);
    }

    private void failIf(Flaw moment, Item item) {
        if (moment == flaw && Work.isAmongFailures(item, failAt)) {
            if (item.turn != null) {
                histories[skew.keyOf(item.number)].withdrawLastTurn();
            }
            gauge.keyFailing();
            throw InjectedFailure.ofItem(item);
        }
    }

    @Override
    public String toString() {
        return skew
                + (hashes == COLLIDING_HASHES ? ", colliding" : "")
                + (failAt == Plan.NEVER ? "" : ", " + flaw + " failing from " + failAt);
    }

    /** Each item gets a new one, so that the stage has to call {@code equals}. */
    private final class Key {
        private final int id;
        private final Item item;

        Key(int id, Item item) {
            this.id = id;
            this.item = item;
        }

        @Override
        public int hashCode() {
            failIf(Flaw.HASH_CODE, item);
            return id % hashes;
        }

        @Override
        public boolean equals(Object other) {
            failIf(Flaw.EQUALS, item);
            return other instanceof Key key && key.id == id;
        }
    }
}
