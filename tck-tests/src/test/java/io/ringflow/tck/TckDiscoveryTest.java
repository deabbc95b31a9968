package io.ringflow.tck;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringflow.stream.RingProcessors;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.platform.engine.discovery.DiscoverySelectors;
import org.junit.platform.launcher.TestIdentifier;
import org.junit.platform.launcher.core.LauncherDiscoveryRequestBuilder;
import org.junit.platform.launcher.core.LauncherFactory;

/** The TCK is written for TestNG. Without the engine for it, or under other names, the build would skip it in silence. */
class TckDiscoveryTest {
    @Test
    void platformFindsEveryTestOfTheTckAndThoseAddedHere() {
        assertThat(testsIn(MapOrderedProcessorTckTest.class)).isEqualTo(68 + 3);
        assertThat(testsIn(SinkTckTest.class)).isEqualTo(38 + 1);
    }

    private static long testsIn(Class<?> type) {
        return LauncherFactory.create()
                .discover(LauncherDiscoveryRequestBuilder.request()
                        .selectors(DiscoverySelectors.selectClass(type))
                        .build())
                .countTestIdentifiers(TestIdentifier::isTest);
    }

    static Stream<String> stages() {
        return Stream.of(RingProcessors.class.getDeclaredMethods())
                .filter(method -> Modifier.isPublic(method.getModifiers()))
                .map(Method::getName)
                .distinct();
    }

    @ParameterizedTest
    @MethodSource("stages")
    void stageIsVerifiedInBothForms(String stage) throws ClassNotFoundException {
        String prefix = getClass().getPackageName() + "." + Character.toUpperCase(stage.charAt(0)) + stage.substring(1);

        assertThat(Class.forName(prefix + "ProcessorTckTest")).hasSuperclass(ProcessorTck.class);
        assertThat(Class.forName(prefix + "OperatorTckTest")).hasSuperclass(OperatorTck.class);
    }
}
