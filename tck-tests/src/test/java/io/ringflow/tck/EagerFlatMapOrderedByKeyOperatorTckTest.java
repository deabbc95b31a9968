package io.ringflow.tck;

public class EagerFlatMapOrderedByKeyOperatorTckTest extends FlatMapOrderedByKeyOperatorTckTest {
    public EagerFlatMapOrderedByKeyOperatorTckTest() {
        super(Tck.eager(BOUND));
    }
}
