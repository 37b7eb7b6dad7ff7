package dev.optime.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.optime.Admin.DatabaseInfo;
import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.Optime;
import dev.optime.Table;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class EmbeddedTest {
  private static final Table<String, Long> ROWS = Table.of("rows", Codec.STRING, Codec.LONG);

  @TempDir Path folder;

  @Test
  void aNameIsOneDatabaseThatOutlivesItsClients() {
    try (Client first = Optime.connect("optime:mem:one?scheme=locking&timeoutMillis=20000")) {
      first.connection().write(ROWS, "a", 1L);
      assertThat(first.admin().databases()).containsExactly(new DatabaseInfo("main", "locking"));
    }
    try (Client again = Optime.connect("optime:mem:one");
        Client other = Optime.connect("optime:mem:two")) {
      assertThat(again.connection().read(ROWS, "a")).isEqualTo(1);
      assertThat(other.connection().read(ROWS, "a")).isNull();
    }
  }

  @Test
  void aFolderIsSharedAndLetGoWithItsLastClient() {
    Path data = folder.resolve("my data");
    try (Client second = Optime.connect("optime:file:" + data.resolve("../my data"))) {
      Client first = Optime.connect("optime:file:" + data);
      first.connection().write(ROWS, "a", 1L);
      first.close();
      first.close();
      second.connection().add(ROWS, "a", 1);
    }
    try (Server server = Server.builder().data(data).port(0).start();
        Client client = Optime.connect(server.url())) {
      assertThat(client.connection().read(ROWS, "a")).isEqualTo(2);
      assertThatThrownBy(() -> Optime.connect("optime:file:" + data))
          .hasMessageContaining("in use");
    }
  }

  @Test
  void mistakesAreNamedBeforeAFolderIsMade() {
    String url = "optime:file:" + folder.resolve("new");
    assertThatThrownBy(() -> Optime.connect("optime:mem:")).hasMessageContaining("needs a name");
    assertThatThrownBy(() -> Optime.connect(url + "?socket=2"))
        .hasMessageContaining("unknown option socket");
    assertThatThrownBy(() -> Optime.connect(url + "?scheme=none"))
        .hasMessageContaining("unknown scheme");
    assertThat(folder).isEmptyDirectory();
  }

  @Test
  void aProgramThatClosesNothingStillEndsAndKeepsItsCommit() throws Exception {
    Path output = folder.resolve("output");
    String url = "optime:file:" + folder.resolve("data");
    Process program =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-cp",
                System.getProperty("java.class.path"),
                Forgetful.class.getName(),
                url)
            .redirectErrorStream(true)
            .redirectOutput(output.toFile())
            .start();
    try {
      assertThat(program.waitFor(2, TimeUnit.MINUTES)).isTrue();
      assertThat(program.exitValue()).as(Files.readString(output)).isZero();
    } finally {
      program.destroyForcibly();
    }
    try (Client client = Optime.connect(url)) {
      assertThat(client.connection().read(ROWS, "a")).isEqualTo(1);
    }
  }

  public static final class Forgetful {
    public static void main(String[] arguments) {
      Optime.connect(arguments[0]).connection().write(ROWS, "a", 1L);
    }

    private Forgetful() {}
  }
}
