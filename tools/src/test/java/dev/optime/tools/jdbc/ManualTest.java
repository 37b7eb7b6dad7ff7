package dev.optime.tools.jdbc;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Pattern;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Compiles the examples of {@code docs/jdbc.md}, and runs them in order with assertions on. */
class ManualTest extends JdbcFixture {
  private static final Pattern EXAMPLE = Pattern.compile("(?s)```java\\R(.*?)```");
  private static final String HEAD =
      """
      import com.zaxxer.hikari.*;
      import dev.optime.Codec;
      import dev.optime.Table;
      import dev.optime.jdbc.*;
      import java.sql.*;
      import javax.sql.*;
      import javax.transaction.xa.*;
      import org.springframework.jdbc.core.*;
      import org.springframework.jdbc.support.*;
      import org.springframework.transaction.support.*;
      public class Examples {
        public static void run(String url) throws Exception {
      """;

  @Test
  void theExamplesWork(@TempDir Path folder) throws Exception {
    String page = Files.readString(Path.of(System.getProperty("optime.root"), "docs", "jdbc.md"));
    StringBuilder source = new StringBuilder(HEAD);
    EXAMPLE.matcher(page).results().forEach(example -> source.append("{" + example.group(1) + "}"));
    Path file = Files.writeString(folder.resolve("Examples.java"), source + "}}");
    ByteArrayOutputStream errors = new ByteArrayOutputStream();
    int status =
        ToolProvider.getSystemJavaCompiler()
            .run(
                null,
                errors,
                errors,
                "-proc:none",
                "-cp",
                System.getProperty("java.class.path"),
                file.toString());
    assertThat(status).as(errors.toString(UTF_8)).isZero();

    String url = emptyDatabase("adaptive");
    try (URLClassLoader loader =
        new URLClassLoader(new URL[] {folder.toUri().toURL()}, getClass().getClassLoader())) {
      loader.setDefaultAssertionStatus(true);
      loader.loadClass("Examples").getMethod("run", String.class).invoke(null, url);
    }
    assertThat(balances(url)).containsExactly(400L, 150L, 0L);
  }
}
