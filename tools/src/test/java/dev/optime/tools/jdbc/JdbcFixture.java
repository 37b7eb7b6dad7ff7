package dev.optime.tools.jdbc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.zaxxer.hikari.HikariDataSource;
import dev.optime.Client;
import dev.optime.Optime;
import dev.optime.engine.Server;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;

/** One server for a test class, on which each test makes databases of its own. */
abstract class JdbcFixture {
  static final String ADD = "UPDATE accounts SET balance = balance + ? WHERE id = ?";

  private static final AtomicInteger DATABASES = new AtomicInteger();
  private static Server server;
  static Client admin;

  @BeforeAll
  static void startServer() {
    server = Server.builder().memoryOnly().port(0).start();
    admin = Optime.connect(server.url());
  }

  @AfterAll
  static void stopServer() {
    admin.close();
    server.close();
  }

  static List<String> schemes() {
    return List.of(
        "backward", "forward", "timestamp", "multiversion", "locking", "two-version", "adaptive");
  }

  static String emptyDatabase(String scheme) {
    String name = "db" + DATABASES.incrementAndGet();
    admin.admin().createDatabase(name, scheme);
    return "jdbc:optime://127.0.0.1:" + server.port() + "/" + name;
  }

  /** Returns the URL of a new database, in which accounts 1 and 2 hold 100 each. */
  static String bank(String scheme) throws SQLException {
    return openAccounts(emptyDatabase(scheme));
  }

  static String bank() throws SQLException {
    return bank("adaptive");
  }

  static String openAccounts(String url) throws SQLException {
    try (Connection c = DriverManager.getConnection(url)) {
      update(c, "CREATE TABLE accounts (id INT PRIMARY KEY, balance BIGINT NOT NULL)");
      update(c, "INSERT INTO accounts VALUES (1, 100), (2, 100)");
    }
    return url;
  }

  static Connection manual(String url) throws SQLException {
    Connection c = DriverManager.getConnection(url);
    c.setAutoCommit(false);
    return c;
  }

  static HikariDataSource pool(String url) {
    HikariDataSource pool = new HikariDataSource();
    pool.setJdbcUrl(url);
    return pool;
  }

  static void update(Connection c, String sql, Object... parameters) throws SQLException {
    try (PreparedStatement s = c.prepareStatement(sql)) {
      for (int i = 0; i < parameters.length; i++) {
        s.setObject(i + 1, parameters[i]);
      }
      s.executeUpdate();
    }
  }

  static List<Long> balances(Connection c) throws SQLException {
    try (Statement s = c.createStatement()) {
      return column(s.executeQuery("SELECT balance FROM accounts"), "balance").stream()
          .map(Long::valueOf)
          .toList();
    }
  }

  static List<Long> balances(String url) throws SQLException {
    try (Connection c = DriverManager.getConnection(url)) {
      return balances(c);
    }
  }

  static List<String> column(ResultSet rows, String label) throws SQLException {
    List<String> values = new ArrayList<>();
    while (rows.next()) {
      values.add(rows.getString(label));
    }
    return values;
  }

  static void assertState(String state, ThrowingCallable call) {
    assertState(state, SQLException.class, call);
  }

  static void assertState(String state, Class<? extends SQLException> type, ThrowingCallable call) {
    assertThatThrownBy(call)
        .isInstanceOfSatisfying(
            type, e -> assertThat(e.getSQLState()).as(e.toString()).isEqualTo(state));
  }

  /** Runs {@code task} on several threads at once, and throws what any of them threw. */
  static void together(int threads, Callable<?> task) throws Exception {
    ExecutorService executor = Executors.newFixedThreadPool(threads);
    try {
      List<Future<?>> results = new ArrayList<>();
      for (int i = 0; i < threads; i++) {
        results.add(executor.submit(task));
      }
      for (Future<?> result : results) {
        result.get();
      }
    } finally {
      executor.shutdownNow();
    }
  }
}
