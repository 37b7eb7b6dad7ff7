package dev.optime.tools;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.Connection;
import dev.optime.Optime;
import dev.optime.Range;
import dev.optime.Table;
import dev.optime.engine.Server;
import dev.optime.tools.Invocation.Outcome;
import dev.optime.wire.AdminRequest;
import dev.optime.wire.Asker;
import dev.optime.wire.Reply;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code backup}, {@code restore} and {@code verify}. */
class BackupCommandTest {

  private static final Table<Long, byte[]> BULK = Table.of("bulk", Codec.LONG, Codec.BYTES);

  @TempDir Path root;

  @Test
  void aBackupTakenUnderLoadRestoresToTheRightTotal() throws Exception {
    Path file = root.resolve("backup");
    long acknowledged;
    try (Server server = serve("data", 0);
        Client client = Optime.connect(server.url());
        Bank bank = new Bank(client)) {
      bank.open(4);
      fill(client);
      bank.awaitProgress();
      acknowledged = bank.acknowledged();
      Outcome outcome =
          Invocation.run(Invocation.optime(root, "backup", server.url(), file.toString()));
      assertThat(outcome.exitCode()).as(outcome.err()).isZero();
      bank.finish();
    }
    Path restored = root.resolve("restored");
    assertThat(run("verify", file).exitCode()).isZero();
    assertThat(run("restore", file, "--data", restored).exitCode()).isZero();
    assertThat(run("verify", restored).exitCode()).isZero();
    try (Server server = serve("restored", 0);
        Client client = Optime.connect(server.url());
        Connection connection = client.connection()) {
      assertThat(sum(connection, Bank.BALANCES)).isEqualTo(Bank.TOTAL);
      assertThat(sum(connection, Bank.RECEIPTS)).isGreaterThanOrEqualTo(acknowledged);
      assertThat(connection.scan(BULK, Range.all())).hasSize(20);
    }

    assertFails("is not empty", "restore", file, "--data", restored);
    Files.delete(restored.resolve("log/manifest"));
    Outcome damaged = run("verify", restored);
    assertThat(damaged.exitCode()).isOne();
    assertThat(damaged.out()).contains("DAMAGED  log", "manifest is missing", "optime restore");
  }

  /**
   * The driver dials again without a word, and the new server would begin a snapshot of its own.
   */
  @Test
  void aLostSocketFailsTheBackup() throws Exception {
    Path folder = Files.createDirectory(root.resolve("backups"));
    Server[] server = {serve("data", 0)};
    try (Client client = Optime.connect(server[0].url())) {
      fill(client);
      Asker restarting =
          new Asker() {
            @Override
            public <R extends Reply> R ask(AdminRequest request, Class<R> expected) {
              R page = ((Asker) client.admin()).ask(request, expected);
              server[0].close();
              server[0] = serve("data", server[0].port());
              client.run(tx -> tx.read(BULK, 0L));
              return page;
            }
          };
      assertThatThrownBy(() -> BackupCommand.copy(restarting, folder.resolve("backup")))
          .hasMessageContaining("the connection was lost");
    } finally {
      server[0].close();
    }
    assertThat(folder).isEmptyDirectory();
  }

  @Test
  void mistakesAreExplained() throws Exception {
    Path absent = root.resolve("absent");
    Path text = Files.writeString(root.resolve("text"), "Once upon a time");
    assertFails("absent does not exist", "verify", absent);
    assertFails("is not an Optime backup", "verify", text);
    assertFails("is not an Optime data folder", "verify", root);
    assertFails("absent does not exist", "restore", absent, "--data", root.resolve("new"));
    assertFails("is a folder", "restore", root, "--data", root.resolve("new"));
    try (Server server = Server.builder().memoryOnly().port(0).start()) {
      assertFails("memory-only", "backup", server.url(), absent);
      assertFails("exists already", "backup", server.url(), text);
      assertFails("there is no folder", "backup", server.url(), absent.resolve("backup"));
    }
    assertThat(root.toFile().list()).containsExactly("text");
  }

  private Server serve(String name, int port) {
    return Server.builder().data(root.resolve(name)).port(port).start();
  }

  private static void fill(Client client) {
    try (Connection connection = client.connection()) {
      for (long key = 0; key < 20; key++) {
        connection.write(BULK, key, new byte[100_000]);
      }
    }
  }

  private static long sum(Connection connection, Table<Long, Long> table) {
    long sum = 0;
    for (Map.Entry<Long, Long> row : connection.scan(table, Range.all())) {
      sum += row.getValue();
    }
    return sum;
  }

  private static void assertFails(String words, Object... arguments) {
    Outcome outcome = run(arguments);
    assertThat(outcome.exitCode()).isOne();
    assertThat(outcome.err()).contains(words).hasLineCount(1);
  }

  private static Outcome run(Object... arguments) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    int exitCode =
        Main.commandLine()
            .setOut(new PrintWriter(out))
            .setErr(new PrintWriter(err))
            .execute(Arrays.stream(arguments).map(Object::toString).toArray(String[]::new));
    return new Outcome(exitCode, out.toString(), err.toString());
  }
}
