package io.ringflow.tck;

public class EagerMapByKeyOperatorTckTest extends MapByKeyOperatorTckTest {
    public EagerMapByKeyOperatorTckTest() {
        super(Tck.eager(BOUND));
    }
}
