package io.ringflow.tck;

public class WeighedMapOrderedOperatorTckTest extends MapOrderedOperatorTckTest {
    public WeighedMapOrderedOperatorTckTest() {
        super(Tck.weighed(Tck.eager(BOUND)));
    }
}
