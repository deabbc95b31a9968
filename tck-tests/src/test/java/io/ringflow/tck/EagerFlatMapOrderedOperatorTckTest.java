package io.ringflow.tck;

public class EagerFlatMapOrderedOperatorTckTest extends FlatMapOrderedOperatorTckTest {
    public EagerFlatMapOrderedOperatorTckTest() {
        super(Tck.eager(BOUND));
    }
}
