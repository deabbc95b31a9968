package io.ringflow.tck;

public class EagerMapOrderedByKeyOperatorTckTest extends MapOrderedByKeyOperatorTckTest {
    public EagerMapOrderedByKeyOperatorTckTest() {
        super(Tck.eager(BOUND));
    }
}
