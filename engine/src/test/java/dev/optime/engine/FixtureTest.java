package dev.optime.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.Connection;
import dev.optime.Table;
import dev.optime.engine.store.Inspection.Finding;
import dev.optime.wire.Reply.Outcome;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Opens what each release wrote. If this fails, mend the code and never the fixture. */
@ParameterizedClass
@ValueSource(strings = {"0.1.0"})
class FixtureTest {
  private static final int LOG_HEADER_BYTES = 4096;

  @Parameter String release;
  @TempDir Path root;

  @BeforeEach
  void unzip() throws IOException {
    try (ZipInputStream in =
        new ZipInputStream(getClass().getResourceAsStream("/fixtures/" + release + ".zip"))) {
      for (ZipEntry entry = in.getNextEntry(); entry != null; entry = in.getNextEntry()) {
        if (entry.isDirectory()) {
          Files.createDirectories(root.resolve(entry.getName()));
        } else {
          Files.copy(in, root.resolve(entry.getName()));
        }
      }
    }
  }

  @Test
  void aKilledServersFolderOpens() throws Exception {
    check(Fixture.single(verified("single")), Outcome.COMMITTED);
  }

  @Test
  void aKilledMembersFolderOpens() throws Exception {
    check(Fixture.member(verified("member")), Outcome.COMMITTED);
  }

  @Test
  void aBackupRestores() throws Exception {
    Offline.restore(verified("single.backup"), root.resolve("restored"));
    check(Fixture.single(root.resolve("restored")), Outcome.FORGOTTEN);
  }

  @Test
  void aBackupOfShardsRestores() throws Exception {
    Offline.restore(verified("member.backup"), root.resolve("restored"));
    check(Fixture.member(root.resolve("restored")), Outcome.FORGOTTEN);
  }

  @Test
  void oneWrongValueIsNoticed() {
    try (Server server = Fixture.single(root.resolve("single")).start()) {
      Fixture fixture = new Fixture(server);
      try (Client client = fixture.root("main");
          Connection c = client.connection()) {
        c.add(Table.of("accounts", Codec.STRING, Codec.LONG), "bob", 1);
      }
      assertThatThrownBy(() -> fixture.check(Outcome.COMMITTED))
          .isInstanceOf(AssertionError.class)
          .hasMessageContaining("[accounts]");
    }
  }

  /** To the server, a wiped log looks like one that was never written. */
  @Test
  void aLogThatIsNotReplayedIsNoticed() throws IOException {
    for (Path segment : files("single/log", ".log")) {
      byte[] bytes = Files.readAllBytes(segment);
      Arrays.fill(bytes, LOG_HEADER_BYTES, bytes.length, (byte) 0);
      Files.write(segment, bytes);
    }
    try (Server server = Fixture.single(root.resolve("single")).start()) {
      assertThatThrownBy(() -> new Fixture(server).check(Outcome.COMMITTED))
          .hasMessageContaining("password");
    }
  }

  @ParameterizedTest
  @CsvSource({"single, .sst", "single, manifest", "member, .sst", "member, mark"})
  void aFlippedBitIsNoticed(String folder, String ending) throws IOException {
    for (Path file : files(folder, ending)) {
      byte[] bytes = Files.readAllBytes(file);
      bytes[20] ^= 1;
      Files.write(file, bytes);
    }
    assertThat(Offline.verify(root.resolve(folder))).anyMatch(finding -> !finding.sound());
  }

  private Path verified(String name) throws IOException {
    assertThat(Offline.verify(root.resolve(name))).isNotEmpty().allMatch(Finding::sound);
    return root.resolve(name);
  }

  private List<Path> files(String folder, String ending) throws IOException {
    try (Stream<Path> paths = Files.walk(root.resolve(folder))) {
      return paths.filter(path -> path.toString().endsWith(ending)).toList();
    }
  }

  private static void check(Server.Builder builder, Outcome outcome) throws Exception {
    try (Server server = LocalCluster.await("the fixture's ports", () -> startIfFree(builder))) {
      new Fixture(server).check(outcome);
    }
  }

  /** Another build on this machine may have the member's ports for a moment. */
  private static @Nullable Server startIfFree(Server.Builder builder) {
    try {
      return builder.start();
    } catch (StartException e) {
      if (String.valueOf(e.getMessage()).startsWith("cannot listen")) {
        return null;
      }
      throw e;
    }
  }
}
