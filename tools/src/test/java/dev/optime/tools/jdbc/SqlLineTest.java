package dev.optime.tools.jdbc;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import sqlline.SqlLine;

class SqlLineTest extends JdbcFixture {
  @Test
  void listsDescribesAndQueries(@TempDir Path folder) throws Exception {
    Path script =
        Files.writeString(
            folder.resolve("script.sql"),
            """
        !tables
        !describe accounts
        !primarykeys accounts
        !dbinfo
        insert into accounts values (3, 4242);
        select id, balance from accounts where id > 2;
        """);
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    SqlLine console = new SqlLine();
    console.setOutputStream(out);
    console.setErrorStream(out);
    String[] arguments = {
      "-u",
      bank(),
      "-n",
      "",
      "-p",
      "",
      "--outputformat=csv",
      "--historyfile=" + folder.resolve("history"),
      "--run=" + script
    };
    SqlLine.Status status = console.begin(arguments, InputStream.nullInputStream(), false);
    assertThat(out.toString(UTF_8))
        .contains(
            "'accounts','TABLE'",
            "'accounts','balance','-5','BIGINT'",
            "'accounts_pkey'",
            "'3','4242'")
        .doesNotContain("Error");
    assertThat(status).isEqualTo(SqlLine.Status.OK);
  }
}
