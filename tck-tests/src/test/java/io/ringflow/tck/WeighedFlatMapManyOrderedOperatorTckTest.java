package io.ringflow.tck;

public class WeighedFlatMapManyOrderedOperatorTckTest extends FlatMapManyOrderedOperatorTckTest {
    public WeighedFlatMapManyOrderedOperatorTckTest() {
        super(Tck.weighed(Tck.eager(BOUND)));
    }
}
