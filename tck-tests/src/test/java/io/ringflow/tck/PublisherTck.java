package io.ringflow.tck;

import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import org.reactivestreams.tck.PublisherVerification;
import org.reactivestreams.tck.TestEnvironment;
import org.testng.ITestContext;
import org.testng.annotations.AfterClass;
import org.testng.annotations.Test;

/** The TCK for a publisher, with its skips audited. */
public abstract class PublisherTck<T> extends PublisherVerification<T> {
    private final TestEnvironment environment;
    private final Set<Skips> skips = EnumSet.of(Skips.PUBLISHER_RULES_WITHOUT_A_TEST);

    PublisherTck(Skips... furtherSkips) {
        this(Tck.environment());
        skips.addAll(List.of(furtherSkips));
    }

    private PublisherTck(TestEnvironment environment) {
        super(environment);
        this.environment = environment;
    }

    @Override
    @Test
    public void required_spec313_cancelMustMakeThePublisherEventuallyDropAllReferencesToTheSubscriber()
            throws Throwable {
        Tck.collectingAlone(
                super::required_spec313_cancelMustMakeThePublisherEventuallyDropAllReferencesToTheSubscriber);
    }

    @Test
    public void emptyStreamCompletesWithoutDemand() throws InterruptedException {
        Tck.expectEmpty(environment, createPublisher(0));
    }

    @AfterClass(alwaysRun = true)
    public void skipsAreExactlyTheListedOnes(ITestContext context) {
        Skips.audit(context, this, skips);
    }
}
