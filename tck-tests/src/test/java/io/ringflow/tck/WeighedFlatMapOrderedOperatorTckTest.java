package io.ringflow.tck;

public class WeighedFlatMapOrderedOperatorTckTest extends FlatMapOrderedOperatorTckTest {
    public WeighedFlatMapOrderedOperatorTckTest() {
        super(Tck.weighed(Tck.paced(BOUND)));
    }
}
