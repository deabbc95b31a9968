package io.ringflow.tck;

public class EagerFlatMapByKeyOperatorTckTest extends FlatMapByKeyOperatorTckTest {
    public EagerFlatMapByKeyOperatorTckTest() {
        super(Tck.eager(BOUND));
    }
}
