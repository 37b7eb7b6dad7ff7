package dev.optime.tools.jdbc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.optime.Codec;
import dev.optime.Table;
import dev.optime.jdbc.OptimeDataSource;
import dev.optime.jdbc.OptimeDriver;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.DriverManager;
import java.sql.SQLNonTransientConnectionException;
import java.sql.SQLNonTransientException;
import java.sql.SQLTimeoutException;
import java.sql.Savepoint;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;
import java.util.ServiceLoader;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class ConnectionTest extends JdbcFixture {
  private static final Table<String, Long> VISITS = Table.of("visits", Codec.STRING, Codec.LONG);

  @Test
  void theServiceLoaderFindsTheDriver() throws Exception {
    assertThat(ServiceLoader.load(Driver.class).stream().map(p -> p.type().getName()))
        .contains(OptimeDriver.class.getName());
    Driver driver = new OptimeDriver();
    assertThat(driver.connect("jdbc:h2:mem:other", null)).isNull();
    assertThat(Files.readString(Path.of(System.getProperty("optime.root"), "pom.xml")))
        .containsPattern(
            "optime-parent</artifactId>\\s*<version>"
                + driver.getMajorVersion()
                + "\\."
                + driver.getMinorVersion()
                + "\\.");
  }

  @Test
  void aBadUrlNamesItsFaultAndNoPassword() throws Exception {
    assertThatThrownBy(() -> DriverManager.getConnection("jdbc:optime://me:secret/@[::1"))
        .isInstanceOf(SQLNonTransientConnectionException.class)
        .hasMessageContaining("@")
        .hasMessageNotContaining("secret");
    assertState("3D000", () -> DriverManager.getConnection(emptyDatabase("backward") + "-not"));
    assertState("08001", () -> new OptimeDataSource().getConnection());
    Properties options = new Properties();
    options.put("sockets", 0);
    assertThatThrownBy(() -> DriverManager.getConnection(bank(), options))
        .hasMessageContaining("sockets");
  }

  @Test
  void connectionsShareOneSocketUntilTheLastCloses() throws Exception {
    String url = bank();
    Set<Thread> before = Thread.getAllStackTraces().keySet();
    List<Connection> all = new ArrayList<>();
    for (int i = 0; i < 20; i++) {
      all.add(new OptimeDataSource(url).getConnection());
    }
    List<Thread> started =
        Thread.getAllStackTraces().keySet().stream()
            .filter(t -> !before.contains(t) && t.getName().startsWith("optime-io"))
            .toList();
    assertThat(started).hasSize(1);
    for (Connection c : all) {
      assertThat(c.isValid(10)).isTrue();
      c.close();
      c.close();
      assertThat(c.isValid(10)).isFalse();
      assertState("08003", c::createStatement);
    }
    assertThat(started.get(0).isAlive()).isFalse();
  }

  @ParameterizedTest
  @MethodSource("schemes")
  void autoCommitRetriesConflicts(String scheme) throws Exception {
    String url = bank(scheme);
    together(
        4,
        () -> {
          try (Connection c = DriverManager.getConnection(url)) {
            for (int i = 0; i < 25; i++) {
              update(c, ADD, 1, 1);
            }
          }
          return null;
        });
    assertThat(balances(url)).containsExactly(200L, 100L);
  }

  @Test
  void onlyCommitAndTurningAutoCommitOnCommit() throws Exception {
    String url = bank();
    try (Connection c = manual(url)) {
      update(c, ADD, 1, 1);
      c.rollback();
      update(c, ADD, 2, 1);
      c.commit();
      update(c, ADD, 4, 1);
      c.setAutoCommit(true);
      assertState("25000", c::commit);
      assertState("25000", c::setSavepoint);
      c.setAutoCommit(false);
      update(c, ADD, 8, 1);
      c.endRequest();
      c.commit();
      update(c, ADD, 16, 1);
      c.abort(Runnable::run);
      assertState("08003", c::commit);
    }
    assertThat(balances(url)).containsExactly(106L, 100L);
  }

  @ParameterizedTest
  @MethodSource("schemes")
  void readOnlyIsASnapshot(String scheme) throws Exception {
    String url = bank(scheme);
    try (Connection reader = manual(url);
        Connection writer = DriverManager.getConnection(url)) {
      reader.setReadOnly(true);
      assertThat(balances(reader)).containsExactly(100L, 100L);
      update(writer, ADD, 1, 2);
      assertState("25006", () -> update(reader, ADD, 1, 1));
      assertState("25001", () -> reader.setReadOnly(false));
      assertThat(balances(reader)).containsExactly(100L, 100L);
      reader.commit();
      assertThat(balances(reader)).containsExactly(100L, 101L);
    }
  }

  @ParameterizedTest
  @MethodSource("schemes")
  void aSavepointCanBeReleasedAfterARollbackToIt(String scheme) throws Exception {
    String url = bank(scheme);
    try (Connection c = manual(url)) {
      update(c, ADD, 1, 1);
      Savepoint outer = c.setSavepoint("it's outer");
      update(c, ADD, 2, 1);
      Savepoint inner = c.setSavepoint();
      c.rollback(outer);
      assertState("3B001", () -> c.rollback(inner));
      update(c, ADD, 4, 1);
      c.rollback(outer);
      c.releaseSavepoint(outer);
      assertState("3B001", () -> c.rollback(outer));
      update(c, ADD, 8, 1);
      c.commit();
      assertThat(outer.getSavepointName()).isEqualTo("it's outer");
      assertState("3B001", inner::getSavepointName);
    }
    assertThat(balances(url)).containsExactly(109L, 100L);
  }

  @Test
  void aFailedTransactionCannotCommitWhatCameBeforeOrAfter() throws Exception {
    String url = bank();
    try (Connection c = manual(url)) {
      update(c, ADD, 1, 1);
      Savepoint savepoint = c.setSavepoint();
      c.unwrap(dev.optime.Connection.class).abort();
      c.rollback(savepoint);
      assertState("25000", () -> update(c, ADD, 2, 1));
      assertState("25000", c::commit);
      update(c, ADD, 4, 1);
      c.commit();
    }
    assertThat(balances(url)).containsExactly(104L, 100L);
  }

  @Test
  void theNativeApiSharesTheTransactionAndCannotEndIt() throws Exception {
    String url = bank();
    try (Connection c = manual(url);
        Statement s = c.createStatement()) {
      dev.optime.Connection api = c.unwrap(dev.optime.Connection.class);
      api.write(VISITS, "home", 1L);
      c.commit();
      String query = "SELECT v FROM visits WHERE k = 'home'";
      assertThat(column(s.executeQuery(query), "v")).containsExactly("1");
      api.add(VISITS, "home", 1);
      assertThat(column(s.executeQuery(query), "v")).containsExactly("2");
      assertThatThrownBy(api::commit).hasMessageContaining("JDBC");
      assertThatThrownBy(api::begin).hasMessageContaining("JDBC");
      api.close();
      update(c, "UPDATE visits SET v = v + 1 WHERE k = 'home'");
      assertThat(api.read(VISITS, "home")).isEqualTo(3);
      c.rollback();
      c.setAutoCommit(true);
      api.add(VISITS, "home", 10);
      assertThat(column(s.executeQuery(query), "v")).containsExactly("11");
      c.setReadOnly(true);
      assertThatThrownBy(() -> api.delete(VISITS, "home")).hasMessageContaining("read-only");
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aWaitingStatementCanBeStopped(boolean autoCommit) throws Exception {
    String url = bank("locking");
    String blocked = "UPDATE accounts SET balance = balance + 10 WHERE id = 1";
    try (Connection holder = manual(url);
        Connection c = DriverManager.getConnection(url);
        Statement s = c.createStatement()) {
      holder.createStatement().execute("SELECT * FROM accounts WHERE id = 1 FOR UPDATE");
      update(holder, ADD, 1, 1);
      holder.unwrap(dev.optime.Connection.class).flush();
      c.setAutoCommit(autoCommit);

      FutureTask<Integer> waiting = new FutureTask<>(() -> s.executeUpdate(blocked));
      new Thread(waiting).start();
      while (!waiting.isDone()) {
        s.cancel();
        Thread.onSpinWait();
      }
      assertState(
          "57014",
          SQLNonTransientException.class,
          () -> {
            throw catchThrowableOfType(ExecutionException.class, waiting::get).getCause();
          });
      if (autoCommit) {
        s.setQueryTimeout(1);
      } else {
        assertState("57014", c::commit);
        c.setNetworkTimeout(Runnable::run, 50);
      }
      assertState("57014", SQLTimeoutException.class, () -> s.executeUpdate(blocked));
      if (!autoCommit) {
        c.rollback();
      }
      holder.commit();

      c.setNetworkTimeout(Runnable::run, 0);
      s.setQueryTimeout(0);
      s.executeUpdate(blocked);
      s.cancel(); // Too late, so it must do nothing.
      c.setAutoCommit(true);
    }
    assertThat(balances(url)).containsExactly(111L, 100L);
  }

  @Test
  void embeddedUrlsWork(@TempDir Path folder) throws Exception {
    try (Connection c = DriverManager.getConnection("jdbc:optime:mem:connection-test")) {
      openAccounts("jdbc:optime:mem:connection-test");
      assertThat(balances(c)).containsExactly(100L, 100L);
    }
    assertThat(balances(openAccounts("jdbc:optime:file:" + folder))).containsExactly(100L, 100L);
  }
}
