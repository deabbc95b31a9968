package io.ringflow.tck;

public class EagerMapOrderedOperatorTckTest extends MapOrderedOperatorTckTest {
    public EagerMapOrderedOperatorTckTest() {
        super(Tck.eager(BOUND));
    }
}
