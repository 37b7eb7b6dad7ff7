package dev.optime.tools.shell;

import dev.optime.Connection;
import dev.optime.OptimeException;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Savepoint;
import java.util.ArrayList;
import java.util.List;

/** The shell's connection, and the state of its transaction. */
final class Session implements AutoCloseable {
  private record Mark(String name, Savepoint savepoint) {}

  final java.sql.Connection jdbc;

  /** The native API, inside the JDBC connection's transaction. */
  final Connection direct;

  /** Oldest first. The server bounds their number. */
  private final List<Mark> marks = new ArrayList<>();

  private boolean open;

  Session(String url) throws SQLException {
    jdbc = DriverManager.getConnection("jdbc:" + url);
    direct = jdbc.unwrap(Connection.class);
  }

  boolean isOpen() {
    return open;
  }

  /** Returns whether the open transaction can only be aborted. It may ask the server. */
  boolean hasFailed() {
    try {
      flush();
      return false;
    } catch (OptimeException e) {
      return true;
    }
  }

  /** Sends what the driver holds back, so that locks and refusals come with their own statement. */
  void flush() {
    if (open) {
      direct.flush();
    }
  }

  void begin(boolean readOnly) throws SQLException {
    if (open) {
      throw new Mistake("a transaction is already open", "commit or abort it first");
    }
    jdbc.setReadOnly(readOnly);
    jdbc.setAutoCommit(false);
    open = true;
    flush();
  }

  void commit() throws SQLException {
    requireOpen();
    try {
      jdbc.commit();
    } finally {
      abort();
    }
  }

  /** Ends the open transaction, if there is one. */
  void abort() throws SQLException {
    if (open) {
      open = false;
      marks.clear();
      jdbc.rollback();
      jdbc.setAutoCommit(true);
      jdbc.setReadOnly(false);
    }
  }

  void savepoint(Word name) throws SQLException {
    requireOpen();
    marks.add(new Mark(name.text(), jdbc.setSavepoint()));
  }

  void rollbackTo(Word name) throws SQLException {
    int index = find(name);
    jdbc.rollback(marks.get(index).savepoint());
    marks.subList(index + 1, marks.size()).clear();
  }

  void release(Word name) throws SQLException {
    int index = find(name);
    jdbc.releaseSavepoint(marks.get(index).savepoint());
    marks.subList(index, marks.size()).clear();
  }

  private int find(Word name) {
    requireOpen();
    for (int index = marks.size() - 1; index >= 0; index--) {
      if (marks.get(index).name().equalsIgnoreCase(name.text())) {
        return index;
      }
    }
    throw new Mistake(
        "there is no savepoint " + name, "a rollback or a release forgets the later ones");
  }

  private void requireOpen() {
    if (!open) {
      throw new Mistake("no transaction is open", "open one with 'begin'");
    }
  }

  @Override
  public void close() throws SQLException {
    jdbc.close();
  }
}
