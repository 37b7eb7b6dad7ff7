package dev.optime;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.lang.module.ModuleDescriptor;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.spi.ToolProvider;
import org.junit.jupiter.api.Test;

class DependenciesTest {
  private static final Path CLASSES = Path.of("target", "classes");

  @Test
  void theClassesNeedOnlyJavaBaseAndJdbc() throws IOException {
    StringWriter report = new StringWriter();
    List<String> arguments = new ArrayList<>(List.of("-verbose:package"));
    try (var files = Files.walk(CLASSES.resolve("dev"))) {
      files.map(Path::toString).filter(name -> name.endsWith(".class")).forEach(arguments::add);
    }
    PrintWriter out = new PrintWriter(report);
    assertThat(
            ToolProvider.findFirst("jdeps")
                .orElseThrow()
                .run(out, out, arguments.toArray(String[]::new)))
        .isZero();

    // The JVM skips an annotation whose class is missing.
    assertThat(report.toString().lines().filter(line -> line.startsWith(" ")))
        .isNotEmpty()
        .allMatch(
            line ->
                line.matches(
                        ".*-> (javax?\\.\\S+ +java\\.base|(dev\\.optime|org\\.jspecify\\.annotations).*)")
                    || line.matches(
                        " *dev\\.optime\\.jdbc +-> .* java\\.(sql|logging|transaction\\.xa)"));
  }

  @Test
  void theModuleRequiresOnlyJavaBaseAndJdbcAndExportsOnlyTheApi() throws IOException {
    ModuleDescriptor module =
        ModuleDescriptor.read(
            ByteBuffer.wrap(Files.readAllBytes(CLASSES.resolve("module-info.class"))));
    assertThat(module.requires())
        .filteredOn(
            required -> !required.modifiers().contains(ModuleDescriptor.Requires.Modifier.STATIC))
        .extracting(ModuleDescriptor.Requires::name)
        .containsExactlyInAnyOrder("java.base", "java.sql");
    assertThat(module.exports())
        .filteredOn(export -> !export.isQualified())
        .extracting(ModuleDescriptor.Exports::source)
        .containsExactlyInAnyOrder("dev.optime", "dev.optime.jdbc");
  }
}
