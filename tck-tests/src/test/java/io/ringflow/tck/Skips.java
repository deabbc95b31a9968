package io.ringflow.tck;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.testng.IResultMap;
import org.testng.ITestContext;

/** The tests that the TCK may skip, and why. It reports a failed optional test as a skip, so any other is a fault. */
enum Skips {
    PUBLISHER_RULES_WITHOUT_A_TEST(
            "the TCK has no test for this rule",
            "untested_spec106_mustConsiderSubscriptionCancelledAfterOnErrorOrOnCompleteHasBeenCalled",
            "untested_spec107_mustNotEmitFurtherSignalsOnceOnErrorHasBeenSignalled",
            "untested_spec108_possiblyCanceledSubscriptionShouldNotReceiveOnErrorOrOnCompleteSignals",
            "untested_spec109_subscribeShouldNotThrowNonFatalThrowable",
            "untested_spec110_rejectASubscriptionRequestIfTheSameSubscriberSubscribesTwice",
            "untested_spec304_requestShouldNotPerformHeavyComputations",
            "untested_spec305_cancelMustNotSynchronouslyPerformHeavyComputation"),
    SUBSCRIBER_RULES_WITHOUT_A_TEST(
            "the TCK has no test for this rule",
            "untested_spec202_shouldAsynchronouslyDispatch",
            "untested_spec204_mustConsiderTheSubscriptionAsCancelledInAfterRecievingOnCompleteOrOnError",
            "untested_spec206_mustCallSubscriptionCancelIfItIsNoLongerValid",
            "untested_spec207_mustEnsureAllCallsOnItsSubscriptionTakePlaceFromTheSameThreadOrTakeCareOfSynchronization",
            "untested_spec211_mustMakeSureThatAllCallsOnItsMethodsHappenBeforeTheProcessingOfTheRespectiveEvents",
            "untested_spec212_mustNotCallOnSubscribeMoreThanOnceBasedOnObjectEquality_specViolation",
            "untested_spec213_failingOnSignalInvocation",
            "untested_spec301_mustNotBeCalledOutsideSubscriberContext",
            "untested_spec310_requestMaySynchronouslyCallOnNextOnSubscriber",
            "untested_spec311_requestMaySynchronouslyCallOnCompleteOrOnError",
            "untested_spec314_cancelMayCauseThePublisherToShutdownIfNoOtherSubscriptionExists",
            "untested_spec315_cancelMustNotThrowExceptionAndMustSignalOnError",
            "untested_spec316_requestMustNotThrowExceptionAndMustOnErrorTheSubscriber"),
    BLACK_BOX_RULES_WITHOUT_A_TEST(
            "the TCK has no test for this rule",
            "untested_spec202_blackbox_shouldAsynchronouslyDispatch",
            "untested_spec204_blackbox_mustConsiderTheSubscriptionAsCancelledInAfterRecievingOnCompleteOrOnError",
            "untested_spec206_blackbox_mustCallSubscriptionCancelIfItIsNoLongerValid",
            "untested_spec207_blackbox_mustEnsureAllCallsOnItsSubscriptionTakePlaceFromTheSameThreadOrTakeCareOfSynchronization",
            "untested_spec208_blackbox_mustBePreparedToReceiveOnNextSignalsAfterHavingCalledSubscriptionCancel",
            "untested_spec211_blackbox_mustMakeSureThatAllCallsOnItsMethodsHappenBeforeTheProcessingOfTheRespectiveEvents",
            "untested_spec212_blackbox_mustNotCallOnSubscribeMoreThanOnceBasedOnObjectEquality",
            "untested_spec213_blackbox_failingOnSignalInvocation",
            "untested_spec301_blackbox_mustNotBeCalledOutsideSubscriberContext",
            "untested_spec308_blackbox_requestMustRegisterGivenNumberElementsToBeProduced",
            "untested_spec310_blackbox_requestMaySynchronouslyCallOnNextOnSubscriber",
            "untested_spec311_blackbox_requestMaySynchronouslyCallOnCompleteOrOnError",
            "untested_spec314_blackbox_cancelMayCauseThePublisherToShutdownIfNoOtherSubscriptionExists",
            "untested_spec315_blackbox_cancelMustNotThrowExceptionAndMustSignalOnError",
            "untested_spec316_blackbox_requestMustNotThrowExceptionAndMustOnErrorTheSubscriber"),
    SECOND_SUBSCRIBER(
            "a second subscriber is refused",
            "optional_spec111_maySupportMultiSubscribe",
            "optional_spec111_registeredSubscribersMustReceiveOnNextOrOnCompleteSignals"),
    MULTICAST(
            "only a broadcast sink gives an item to more than one subscriber",
            "optional_spec111_multicast_mustProduceTheSameElementsInTheSameSequenceToAllOfItsSubscribersWhenRequestingOneByOne",
            "optional_spec111_multicast_mustProduceTheSameElementsInTheSameSequenceToAllOfItsSubscribersWhenRequestingManyUpfront",
            "optional_spec111_multicast_mustProduceTheSameElementsInTheSameSequenceToAllOfItsSubscribersWhenRequestingManyUpfrontAndCompleteAsExpected"),
    REQUIRED_OF_TWO_SUBSCRIBERS(
            "it needs two subscribers, so ProcessorTck has a version for one",
            "required_spec104_mustCallOnErrorOnAllItsSubscribersIfItEncountersANonRecoverableError",
            "required_mustRequestFromUpstreamForElementsThatHaveBeenRequestedLongAgo");

    private final String reason;

    @SuppressWarnings("ImmutableEnumChecker") // List.of is immutable.
    private final List<String> tests;

    Skips(String reason, String... tests) {
        this.reason = reason;
        this.tests = List.of(tests);
    }

    /** Fails unless, of the tests that ran on this instance, exactly the expected ones were skipped. */
    static void audit(ITestContext context, Object instance, Set<Skips> expected) {
        Set<String> skipped = names(context.getSkippedTests(), instance);
        Set<String> passed = names(context.getPassedTests(), instance);
        String subject = instance.getClass().getSimpleName();
        for (Skips group : expected) {
            assertThat(passed)
                    .as("passed in %s, though %s", subject, group.reason)
                    .doesNotContainAnyElementsOf(group.tests);
            group.tests.forEach(skipped::remove);
        }
        assertThat(skipped).as("skipped in %s for no known reason", subject).isEmpty();
    }

    private static Set<String> names(IResultMap results, Object instance) {
        return results.getAllResults().stream()
                .filter(result -> result.getInstance() == instance)
                .map(result -> result.getMethod().getMethodName())
                .collect(Collectors.toCollection(TreeSet::new));
    }
}
