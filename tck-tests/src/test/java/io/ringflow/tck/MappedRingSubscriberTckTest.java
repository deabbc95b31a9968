package io.ringflow.tck;

import java.io.IOException;
import java.util.Set;
import org.reactivestreams.Subscriber;
import org.reactivestreams.tck.SubscriberBlackboxVerification;
import org.testng.ITestContext;
import org.testng.annotations.AfterClass;

public class MappedRingSubscriberTckTest extends SubscriberBlackboxVerification<byte[]> {
    private final MappedRings rings = new MappedRings();

    public MappedRingSubscriberTckTest() {
        super(Tck.environment());
    }

    @Override
    public Subscriber<byte[]> createSubscriber() {
        return rings.create().subscriber(Tck.THREADS);
    }

    @Override
    public byte[] createElement(int element) {
        return new byte[] {(byte) element};
    }

    @AfterClass(alwaysRun = true)
    public void skipsAreExactlyTheListedOnes(ITestContext context) throws IOException {
        rings.deleteAll();
        Skips.audit(context, this, Set.of(Skips.BLACK_BOX_RULES_WITHOUT_A_TEST));
    }
}
