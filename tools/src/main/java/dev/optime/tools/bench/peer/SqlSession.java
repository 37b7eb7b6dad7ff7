package dev.optime.tools.bench.peer;

import dev.optime.tools.bench.Accounts;
import dev.optime.tools.bench.Books;
import dev.optime.tools.bench.Threads;
import dev.optime.tools.bench.Work;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The workloads in SQL, as prepared statements. A transaction's start travels with its read, and
 * both its writes and its commit are one more round trip. The thread that runs it owns it.
 */
final class SqlSession implements Threads.Session {
  /** How transactions are kept apart, and what goes before and after a read to that end. */
  record Isolation(int level, String beforeLookup, String afterRead) {}

  static final String CREATE =
      "CREATE TABLE accounts (id BIGINT PRIMARY KEY, balance BIGINT NOT NULL)";
  static final String SCAN =
      "SELECT id, balance FROM accounts WHERE id >= ? ORDER BY id LIMIT " + Work.Scan.ROWS;

  private static final String BIGINT = "CAST(? AS BIGINT)";
  private static final String EITHER = "CASE id WHEN ? THEN " + BIGINT + " ELSE " + BIGINT + " END";
  private static final String BOTH_AND_COMMIT = " WHERE id IN (?, ?); COMMIT";
  private static final int AUDIT_FETCH_ROWS = 10_000;

  /** A serialization failure, a deadlock, and H2's concurrent update and lock timeout. */
  private static final Set<String> CONFLICTS = Set.of("40001", "40P01", "90131", "HYT00");

  private final Connection connection;
  private final Isolation isolation;
  private final PreparedStatement write;
  private final PreparedStatement add;
  private final PreparedStatement scan;
  private final PreparedStatement insert;

  // Prepared at first use, when the workload's number of keys is known.
  private @Nullable PreparedStatement read;
  private @Nullable PreparedStatement lookup;

  SqlSession(Connection connection, Isolation isolation) throws SQLException {
    this.connection = connection;
    this.isolation = isolation;
    connection.setTransactionIsolation(isolation.level());
    connection.setAutoCommit(false);
    write =
        connection.prepareStatement("UPDATE accounts SET balance = " + EITHER + BOTH_AND_COMMIT);
    add =
        connection.prepareStatement(
            "UPDATE accounts SET balance = balance + " + EITHER + BOTH_AND_COMMIT);
    scan = connection.prepareStatement(SCAN);
    insert = connection.prepareStatement("INSERT INTO accounts VALUES (?, 0); COMMIT");
  }

  /** Creates and fills the table. {@code numbers} is a table of one column that counts from 0. */
  static void populate(Connection connection, String tableOptions, String numbers)
      throws SQLException {
    try (Statement statement = connection.createStatement()) {
      statement.execute(CREATE + tableOptions);
      statement.execute(
          ("INSERT INTO accounts SELECT n * " + Accounts.key(1) + ", " + Accounts.OPENING_BALANCE)
              + (" FROM " + numbers + " AS numbers(n)"));
    }
  }

  static void readInto(Books books, Connection connection) throws SQLException {
    connection.setAutoCommit(false);
    try (Statement statement = connection.createStatement()) {
      statement.setFetchSize(AUDIT_FETCH_ROWS);
      try (ResultSet rows = statement.executeQuery("SELECT id, balance FROM accounts")) {
        while (rows.next()) {
          books.addRow(rows.getLong(1), rows.getLong(2));
        }
      }
    }
  }

  @Override
  public int commit(Work work) throws SQLException {
    for (int attempts = 1; ; attempts++) {
      try {
        attempt(work);
        return attempts;
      } catch (SQLException e) {
        if (!CONFLICTS.contains(String.valueOf(e.getSQLState()))
            || attempts == Threads.MAX_ATTEMPTS) {
          throw e;
        }
        connection.rollback();
      }
    }
  }

  @Override
  public void disconnect() {
    try {
      connection.close();
    } catch (SQLException e) {
      // The server has gone, and with it the connection.
    }
  }

  private void attempt(Work work) throws SQLException {
    if (work instanceof Work.Transfer transfer) {
      transfer(transfer);
    } else if (work instanceof Work.OneShot oneShot) {
      update(add, oneShot.from(), -Work.AMOUNT, oneShot.to(), Work.AMOUNT);
    } else if (work instanceof Work.Lookup wanted) {
      if (lookup == null) {
        String sql = isolation.beforeLookup() + select(wanted.keys()) + "; COMMIT";
        lookup = connection.prepareStatement(sql);
      }
      try (ResultSet rows = query(lookup, wanted.keys())) {
        while (rows.next()) {
          rows.getLong(2);
        }
      }
    } else {
      scan((Work.Scan) work);
    }
  }

  private void transfer(Work.Transfer transfer) throws SQLException {
    if (read == null) {
      read = connection.prepareStatement(select(transfer.keys()) + isolation.afterRead());
    }
    long payer = 0;
    long payee = 0;
    try (ResultSet rows = query(read, transfer.keys())) {
      while (rows.next()) {
        long key = rows.getLong(1);
        if (key == transfer.from()) {
          payer = rows.getLong(2);
        } else if (key == transfer.to()) {
          payee = rows.getLong(2);
        }
      }
    }
    update(write, transfer.from(), payer - Work.AMOUNT, transfer.to(), payee + Work.AMOUNT);
  }

  private void scan(Work.Scan wanted) throws SQLException {
    insert.setLong(1, scanForKey(scan, wanted));
    insert.execute();
  }

  /** Runs {@link #SCAN}, and returns the key to insert. */
  static long scanForKey(PreparedStatement scan, Work.Scan wanted) throws SQLException {
    int count = 0;
    long lastKey = 0;
    scan.setLong(1, wanted.from());
    try (ResultSet rows = scan.executeQuery()) {
      while (rows.next()) {
        count++;
        lastKey = rows.getLong(1);
      }
    }
    return wanted.insertedKey(count, lastKey);
  }

  private static String select(List<Long> keys) {
    String marks = String.join(", ", Collections.nCopies(keys.size(), "?"));
    return "SELECT id, balance FROM accounts WHERE id IN (" + marks + ")";
  }

  private static ResultSet query(PreparedStatement statement, List<Long> keys) throws SQLException {
    for (int i = 0; i < keys.size(); i++) {
      statement.setLong(i + 1, keys.get(i));
    }
    if (!statement.execute()) {
      // That was the result of what goes before a lookup.
      statement.getMoreResults();
    }
    return statement.getResultSet();
  }

  /** One statement takes both rows in key order, so two of these cannot deadlock. */
  private static void update(
      PreparedStatement statement, long from, long fromValue, long to, long toValue)
      throws SQLException {
    statement.setLong(1, from);
    statement.setLong(2, fromValue);
    statement.setLong(3, toValue);
    statement.setLong(4, from);
    statement.setLong(5, to);
    statement.execute();
  }
}
