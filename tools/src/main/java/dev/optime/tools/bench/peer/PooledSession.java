package dev.optime.tools.bench.peer;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import dev.optime.tools.bench.Load;
import dev.optime.tools.bench.Threads;
import dev.optime.tools.bench.Work;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Collections;
import java.util.List;

/**
 * The workloads as an application writes them: a connection borrowed from HikariCP for each
 * transaction, and only SQL that every target takes. Thread-safe.
 */
record PooledSession(HikariDataSource pool, String afterRead) implements Threads.Session {
  /** Returns {@code count} threads on a pool of as many connections. */
  static Load load(HikariConfig config, String afterRead, int count) throws Exception {
    config.setAutoCommit(false);
    config.setMaximumPoolSize(count);
    PooledSession session = new PooledSession(new HikariDataSource(config), afterRead);
    session.fill(count);
    return Threads.of(count, () -> session);
  }

  @Override
  public int commit(Work work) throws SQLException {
    for (int attempts = 1; ; attempts++) {
      try (Connection connection = pool.getConnection()) {
        attempt(connection, work);
        connection.commit();
        return attempts;
      } catch (SQLException e) {
        if (!String.valueOf(e.getSQLState()).startsWith("40") || attempts == Threads.MAX_ATTEMPTS) {
          throw e;
        }
      }
    }
  }

  @Override
  public void disconnect() {
    pool.close();
  }

  /** The pool would otherwise open its connections during a turn. */
  private void fill(int count) throws SQLException {
    Connection[] all = new Connection[count];
    for (int i = 0; i < count; i++) {
      all[i] = pool.getConnection();
    }
    for (Connection connection : all) {
      connection.close();
    }
  }

  private void attempt(Connection connection, Work work) throws SQLException {
    if (work instanceof Work.Transfer transfer) {
      long[] balances = read(connection, transfer.keys(), afterRead);
      update(
          connection,
          "?",
          transfer.from(),
          balances[0] - Work.AMOUNT,
          transfer.to(),
          balances[1] + Work.AMOUNT);
    } else if (work instanceof Work.OneShot move) {
      update(connection, "balance + ?", move.from(), -Work.AMOUNT, move.to(), Work.AMOUNT);
    } else if (work instanceof Work.Lookup lookup) {
      connection.setReadOnly(true);
      long[] unused = read(connection, lookup.keys(), "");
    } else {
      scan(connection, (Work.Scan) work);
    }
  }

  private static long[] read(Connection connection, List<Long> keys, String suffix)
      throws SQLException {
    String marks = String.join(", ", Collections.nCopies(keys.size(), "?"));
    long[] balances = new long[keys.size()];
    try (PreparedStatement select =
        connection.prepareStatement(
            "SELECT id, balance FROM accounts WHERE id IN (" + marks + ")" + suffix)) {
      for (int i = 0; i < keys.size(); i++) {
        select.setLong(i + 1, keys.get(i));
      }
      try (ResultSet rows = select.executeQuery()) {
        while (rows.next()) {
          balances[keys.indexOf(rows.getLong(1))] = rows.getLong(2);
        }
      }
    }
    return balances;
  }

  /** One batch, in key order, which is one round trip and no deadlock for PostgreSQL. */
  private static void update(
      Connection connection, String expression, long from, long fromValue, long to, long toValue)
      throws SQLException {
    try (PreparedStatement update =
        connection.prepareStatement(
            "UPDATE accounts SET balance = " + expression + " WHERE id = ?")) {
      for (long key : new long[] {Math.min(from, to), Math.max(from, to)}) {
        update.setLong(1, key == from ? fromValue : toValue);
        update.setLong(2, key);
        update.addBatch();
      }
      update.executeBatch();
    }
  }

  private static void scan(Connection connection, Work.Scan wanted) throws SQLException {
    try (PreparedStatement scan = connection.prepareStatement(SqlSession.SCAN);
        PreparedStatement insert =
            connection.prepareStatement("INSERT INTO accounts VALUES (?, 0)")) {
      insert.setLong(1, SqlSession.scanForKey(scan, wanted));
      insert.execute();
    }
  }
}
