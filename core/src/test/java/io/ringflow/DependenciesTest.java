package io.ringflow;

import static com.tngtech.archunit.base.DescribedPredicate.not;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.belongToAnyOf;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.Architectures.layeredArchitecture;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import io.ringflow.internal.spi.Stages;
import io.ringflow.stream.internal.flow.Stage;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;

/** Keeps the dependencies running one way, as the architecture page draws them. */
class DependenciesTest {
    private static final String ENGINE = "io.ringflow.stream.internal";
    private static final String TIMING = "io.ringflow.internal.timing";
    private static final DescribedPredicate<JavaClass> STAGES = belongToAnyOf(Stages.class);

    private static final JavaClasses CORE = new ClassFileImporter()
            .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
            .importPackages("io.ringflow");

    @Test
    void eachPackageUsesOnlyThoseBelowIt() {
        layeredArchitecture()
                .consideringOnlyDependenciesInLayers()
                .ensureAllClassesAreContainedInArchitecture()
                .layer("base")
                .definedBy(resideInAnyPackage("io.ringflow.internal..", "io.ringflow.monitor")
                        .and(not(STAGES)))
                .layer("ring")
                .definedBy("io.ringflow.ring..")
                .layer("reorder")
                .definedBy("io.ringflow.reorder..")
                .layer("scheduling")
                .definedBy(ENGINE + ".scheduling")
                .layer("flow")
                .definedBy(ENGINE + ".flow")
                .layer("map")
                .definedBy(ENGINE + ".map")
                .layer("buffer")
                .definedBy(ENGINE + ".buffer")
                .layer("resequence")
                .definedBy(ENGINE + ".resequence")
                .layer("sink")
                .definedBy(ENGINE + ".sink")
                .layer("factories")
                .definedBy(STAGES)
                .layer("api")
                .definedBy("io.ringflow.stream")
                .layer("ipc")
                .definedBy("io.ringflow.ipc..")
                .whereLayer("ipc")
                .mayOnlyAccessLayers("base", "ring", "scheduling", "flow")
                .whereLayer("base")
                .mayNotAccessAnyLayer()
                .whereLayer("ring")
                .mayOnlyAccessLayers("base")
                .whereLayer("reorder")
                .mayOnlyAccessLayers("base", "ring")
                .whereLayer("scheduling")
                .mayOnlyAccessLayers("base")
                .whereLayer("flow")
                .mayOnlyAccessLayers("base", "scheduling")
                .whereLayer("map")
                .mayOnlyAccessLayers("base", "scheduling", "flow", "api")
                .whereLayer("buffer")
                .mayOnlyAccessLayers("base", "scheduling", "flow", "ring", "api")
                .whereLayer("resequence")
                .mayOnlyAccessLayers("base", "scheduling", "flow", "reorder", "api")
                .whereLayer("sink")
                .mayOnlyAccessLayers("base", "scheduling", "flow", "ring", "api")
                .check(CORE);
    }

    @Test
    void theEngineTakesOnlyOptionsAndResultsFromTheApi() {
        noClasses()
                .that()
                .resideInAPackage(ENGINE + "..")
                .should()
                .dependOnClassesThat()
                .haveNameMatching("io\\.ringflow\\.stream\\.Ring.*")
                .check(CORE);
    }

    /** The buffers are the exception. */
    @Test
    void noStageExtendsAStage() {
        classes()
                .that()
                .areAssignableTo(Stage.class)
                .and()
                .doNotBelongToAnyOf(Stage.class)
                .and()
                .resideOutsideOfPackage(ENGINE + ".buffer")
                .should()
                .haveModifier(JavaModifier.FINAL)
                .check(CORE);
    }

    @Test
    void onlyTheTimingPackageSpinsOrYields() {
        noClasses()
                .that()
                .resideOutsideOfPackage(TIMING)
                .should()
                .callMethod(Thread.class, "onSpinWait")
                .orShould()
                .callMethod(Thread.class, "yield")
                .orShould()
                .callMethod(LockSupport.class, "parkNanos", long.class)
                .check(CORE);
        classes().that().haveSimpleName("Spin").should().bePackagePrivate().check(CORE);
    }
}
