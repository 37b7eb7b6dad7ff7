package dev.optime.tools;

import static com.tngtech.archunit.base.DescribedPredicate.not;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.simpleName;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.domain.properties.HasModifiers;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import com.tngtech.archunit.lang.ArchRule;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

/** Holds the code to the package table of docs/architecture.md. */
class ArchitectureTest {
  private static final JavaClasses PRODUCT =
      new ClassFileImporter()
          .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
          .importPackages("dev.optime");

  /** A package may use those after it, and none before. */
  private static final List<String> SERVER =
      List.of(
          "dev.optime.tools..",
          "dev.optime.engine.embedded",
          "dev.optime.engine",
          "dev.optime.engine.settings",
          "dev.optime.engine.cluster",
          "dev.optime.engine.net",
          "dev.optime.engine.shard",
          "dev.optime.engine.session",
          "dev.optime.engine.link",
          "dev.optime.engine.access",
          "dev.optime.engine.transaction",
          "dev.optime.engine.insight",
          "dev.optime.engine.catalog",
          "dev.optime.engine.scheme..",
          "dev.optime.engine.entry",
          "dev.optime.engine.store",
          "dev.optime.engine.log",
          "dev.optime.wire");

  /** The classes that docs/compatibility.md freezes, if they are public. */
  private static final String API =
      "dev\\.optime\\.((jdbc\\.)?[^.]+|engine\\.(Server|Server\\$Builder|StartException))";

  @Test
  void aRequestFlowsOneWay() {
    for (int i = 1; i < SERVER.size(); i++) {
      mustNotUse(SERVER.get(i), SERVER.subList(0, i).toArray(String[]::new)).check(PRODUCT);
    }
  }

  @Test
  void theRuleCatchesAStepBack() {
    assertThatThrownBy(
            () -> mustNotUse("dev.optime.engine.net", "dev.optime.engine.session").check(PRODUCT))
        .hasMessageContaining("SocketHandler");
  }

  @Test
  void everyEnginePackageIsInTheTable() {
    classes()
        .that()
        .resideInAPackage("dev.optime.engine..")
        .should()
        .resideInAnyPackage(SERVER.toArray(String[]::new))
        .check(PRODUCT);
  }

  @Test
  void thePublicApiNamesNothingInternal() {
    assertThat(internalsNamedBy(API)).isEmpty();
    assertThat(internalsNamedBy("dev\\.optime\\.engine\\.Offline")).isNotEmpty();
  }

  @Test
  void onlyTheApiUsesTheClient() {
    mustNotUse("dev.optime.wire", "dev.optime.client").check(PRODUCT);
    mustNotUse("dev.optime.engine..", "dev.optime.client").check(PRODUCT);
    // A tool that dials for itself still takes the same URLs.
    noClasses()
        .that()
        .resideInAPackage("dev.optime.tools..")
        .should()
        .dependOnClassesThat(
            resideInAnyPackage("dev.optime.client").and(not(simpleName("UrlText"))))
        .check(PRODUCT);
  }

  @Test
  void theConformanceKitSharesNoCodeWithTheDriverOrTheEngine() {
    standsAlone("dev.optime.tools.conformance").check(PRODUCT);
    assertThatThrownBy(() -> standsAlone("dev.optime.tools.simulation").check(PRODUCT))
        .hasMessageContaining("dev.optime.wire");
  }

  @Test
  void librariesStayBehindTheirSeams() {
    noClasses()
        .that()
        .resideOutsideOfPackage("dev.optime.engine.cluster")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("org.apache.ratis..")
        .check(PRODUCT);
    noClasses()
        .that()
        .resideOutsideOfPackages("dev.optime.engine", "dev.optime.engine.net")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("io.netty..")
        .check(PRODUCT);
    noClasses()
        .that()
        .resideOutsideOfPackage("dev.optime.engine.store")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("org.rocksdb..")
        .check(PRODUCT);
    noClasses()
        .that()
        .doNotHaveFullyQualifiedName("dev.optime.engine.Metrics")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("io.micrometer..", "io.prometheus..")
        .check(PRODUCT);
  }

  @Test
  void theCoreHasNoThreadClockOrDisk() {
    noClasses()
        .that()
        .resideInAnyPackage(
            "..engine.shard",
            "..engine.link",
            "..engine.session",
            "..engine.access",
            "..engine.transaction",
            "..engine.insight",
            "..engine.catalog",
            "..engine.scheme..",
            "..engine.entry")
        .should()
        .dependOnClassesThat()
        .haveNameMatching(
            "java\\.lang\\.Thread.*|java\\.util\\.(Random|Timer)|java\\.(time|net|nio\\.file|nio\\.channels)\\..*"
                + "|java\\.util\\.concurrent\\.(Executors|ThreadLocalRandom|locks\\..*)")
        .orShould()
        .callMethod(System.class, "nanoTime")
        .orShould()
        .callMethod(System.class, "currentTimeMillis")
        .check(PRODUCT);
  }

  @Test
  void schemesKnowOnlyEntriesAndNotEachOther() {
    mustNotUse(
            "dev.optime.engine.scheme..",
            "..engine.log",
            "..engine.store",
            "java.util.concurrent..")
        .check(PRODUCT);
    slices()
        .matching("dev.optime.engine.scheme.(*)")
        .should()
        .notDependOnEachOther()
        .check(PRODUCT);
    noClasses()
        .that(
            resideInAnyPackage("dev.optime.engine..")
                .and(not(resideInAnyPackage("dev.optime.engine.scheme.*")))
                .and(not(simpleName("Schemes"))))
        .should()
        .dependOnClassesThat()
        .resideInAPackage("dev.optime.engine.scheme.*")
        .check(PRODUCT);
  }

  /** Returns the types outside the API and the JDK in the signatures of the matching classes. */
  private static List<String> internalsNamedBy(String pattern) {
    Set<JavaClass> named = new HashSet<>();
    for (JavaClass type : PRODUCT) {
      if (type.getName().matches(pattern) && isVisible(type)) {
        named.addAll(type.getAllRawSuperclasses());
        named.addAll(type.getAllRawInterfaces());
        type.getMembers().stream()
            .filter(ArchitectureTest::isVisible)
            .forEach(member -> named.addAll(member.getAllInvolvedRawTypes()));
      }
    }
    return named.stream()
        .filter(type -> !type.isPrimitive() && !type.getName().matches("javax?\\..*"))
        .filter(type -> !type.getName().matches(API) || !isVisible(type))
        .map(JavaClass::getName)
        .toList();
  }

  private static boolean isVisible(HasModifiers part) {
    return part.getModifiers().contains(JavaModifier.PUBLIC)
        || part.getModifiers().contains(JavaModifier.PROTECTED);
  }

  private static ArchRule standsAlone(String user) {
    return classes()
        .that()
        .resideInAPackage(user)
        .should()
        .onlyDependOnClassesThat()
        .resideInAnyPackage(user, "java..", "javax.xml..", "javax.net.ssl", "org.jspecify..");
  }

  private static ArchRule mustNotUse(String user, String... used) {
    return noClasses()
        .that()
        .resideInAPackage(user)
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(used);
  }
}
