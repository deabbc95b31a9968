package io.ringflow.tck;

public class EagerFlatMapManyOrderedOperatorTckTest extends FlatMapManyOrderedOperatorTckTest {
    public EagerFlatMapManyOrderedOperatorTckTest() {
        super(Tck.eager(BOUND));
    }
}
