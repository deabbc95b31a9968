package io.ringflow.tck;

import java.util.EnumSet;
import java.util.concurrent.ExecutorService;
import org.reactivestreams.Processor;
import org.reactivestreams.Publisher;
import org.reactivestreams.tck.IdentityProcessorVerification;
import org.reactivestreams.tck.TestEnvironment;
import org.testng.ITestContext;
import org.testng.annotations.AfterClass;
import org.testng.annotations.Test;
import reactor.core.publisher.Flux;

/** The TCK for a processor, with one-subscriber versions of the required tests that it skips for unicast. */
public abstract class ProcessorTck extends IdentityProcessorVerification<Integer> {
    private static final int BUFFER_SIZE = TestEnvironment.TEST_BUFFER_SIZE;

    private final TestEnvironment environment;
    private final Identity identity;

    ProcessorTck(Identity identity) {
        this(Tck.environment(), identity);
    }

    private ProcessorTck(TestEnvironment environment, Identity identity) {
        super(environment);
        this.environment = environment;
        this.identity = identity;
    }

    @Override
    public Processor<Integer, Integer> createIdentityProcessor(int bufferSize) {
        return identity.create(bufferSize);
    }

    @Override
    public Publisher<Integer> createFailedPublisher() {
        return Flux.<Integer>error(new IllegalStateException("The source failed"))
                .subscribeWith(identity.create(BUFFER_SIZE));
    }

    @Override
    public ExecutorService publisherExecutorService() {
        return Tck.THREADS;
    }

    @Override
    public Integer createElement(int element) {
        return element;
    }

    @Override
    public long maxSupportedSubscribers() {
        return 1;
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

    @Test
    public void errorInMidStreamReachesTheOnlySubscriber() throws InterruptedException {
        TestEnvironment.ManualPublisher<Integer> source = new TestEnvironment.ManualPublisher<>(environment);
        Processor<Integer, Integer> processor = identity.create(BUFFER_SIZE);
        ManualSubscriberWithErrorCollection<Integer> subscriber =
                new ManualSubscriberWithErrorCollection<>(environment);
        source.subscribe(processor);
        environment.subscribe(processor, subscriber);
        subscriber.request(2);
        source.expectRequest();
        source.sendNext(0);
        subscriber.expectNext(0);

        Exception failure = new IllegalStateException("The source failed");
        source.sendError(failure);

        subscriber.expectError(failure);
        environment.verifyNoAsyncErrors();
    }

    @Test
    public void requestsFromUpstreamWhatTheOnlySubscriberRequestedLongAgo() throws InterruptedException {
        TestSetup source = new TestSetup(environment, BUFFER_SIZE) {};
        TestEnvironment.ManualSubscriber<Integer> subscriber = source.newSubscriber();
        int total = 5 * BUFFER_SIZE;
        subscriber.request(total);

        long requested = 0;
        for (int sent = 0; sent < total; sent++) {
            if (sent == requested) {
                requested += source.expectRequest();
            }
            source.expectNextElement(subscriber, source.sendNextTFromUpstream());
        }
        source.sendCompletion();

        subscriber.expectCompletion();
        environment.verifyNoAsyncErrors();
    }

    @AfterClass(alwaysRun = true)
    public void skipsAreExactlyTheListedOnes(ITestContext context) {
        Skips.audit(context, this, EnumSet.allOf(Skips.class));
    }
}
