package io.ringflow.reactor;

import io.ringflow.reactor.StageKind.Trait;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.ArgumentsProvider;
import org.junit.jupiter.params.provider.ArgumentsSource;
import org.junit.jupiter.params.support.ParameterDeclarations;

/** Runs a test for each {@link StageKind} that has all the traits of one list and none of the other. */
@Target(ElementType.METHOD)
@Retention(RetentionPolicy.RUNTIME)
@ParameterizedTest(name = "{0}")
@ArgumentsSource(EachStage.Kinds.class)
@interface EachStage {
    Trait[] with() default {};

    Trait[] without() default {};

    final class Kinds implements ArgumentsProvider {
        @Override
        public Stream<Arguments> provideArguments(ParameterDeclarations parameters, ExtensionContext context) {
            EachStage choice = context.getRequiredTestMethod().getAnnotation(EachStage.class);
            return Stream.of(StageKind.values())
                    .filter(kind -> Stream.of(choice.with()).allMatch(kind::is))
                    .filter(kind -> Stream.of(choice.without()).noneMatch(kind::is))
                    .map(Arguments::of);
        }
    }
}
