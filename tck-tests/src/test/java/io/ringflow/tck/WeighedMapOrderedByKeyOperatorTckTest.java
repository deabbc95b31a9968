package io.ringflow.tck;

public class WeighedMapOrderedByKeyOperatorTckTest extends MapOrderedByKeyOperatorTckTest {
    public WeighedMapOrderedByKeyOperatorTckTest() {
        super(Tck.weighed(Tck.paced(BOUND)));
    }
}
