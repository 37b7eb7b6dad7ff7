package dev.optime.tools.shell;

import dev.optime.Client;
import dev.optime.Optime;
import dev.optime.OptimeException;
import dev.optime.tools.process.ToolException;
import dev.optime.tools.shell.Tables.Layout;
import dev.optime.tools.text.Grid.Column;
import java.io.PrintWriter;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/** Carries statements out. */
final class Interpreter implements AutoCloseable {
  private static final String HELP_NOTES =
      """

      SQL (SELECT, INSERT, UPSERT, UPDATE, DELETE FROM, CREATE TABLE, DROP TABLE) may span lines,
      ends with ';', and shares the commands' transaction.
      A key or value is a word, a number, 'text', "text with\\tescapes" or bytes as x'00ff'.
      A new table takes its codecs from its first write: long, string or bytes.
      """;

  /** Only lists codecs, which JDBC does not show. */
  private final Client client;

  private final Session session;
  private final Tables tables;
  private final KeyCommands keys;
  private final PrintWriter out;
  private boolean exited;

  Interpreter(String url, PrintWriter out) {
    this.out = out;
    client = Optime.connect(url);
    try {
      session = new Session(url);
    } catch (SQLException e) {
      client.close();
      throw new ToolException("cannot connect", e);
    }
    tables = new Tables(client.admin(), session.jdbc);
    keys = new KeyCommands(session, tables, out);
  }

  Session session() {
    return session;
  }

  /** Returns whether the user has asked to leave. It runs nothing after that. */
  boolean exited() {
    return exited;
  }

  /** Runs a statement, or throws a {@link Mistake} that has its line. */
  void run(Statement statement) {
    if (exited) {
      return;
    }
    try {
      if (statement instanceof Statement.Sql sql) {
        SqlRunner.run(sql.text(), session, out);
      } else {
        run(new Arguments((Statement.Command) statement));
      }
      Listing.checkOutput(out);
    } catch (Mistake mistake) {
      tables.forget();
      throw mistake.on(statement.line());
    } catch (OptimeException e) {
      tables.forget();
      throw Mistake.of(e, statement.line());
    } catch (SQLException e) {
      tables.forget();
      throw Mistake.of(e, statement.line());
    } finally {
      out.flush();
      if (!session.isOpen()) {
        tables.transactionEnded();
      }
    }
  }

  private void run(Arguments arguments) throws SQLException {
    switch (arguments.verb) {
      case READ -> keys.read(arguments);
      case WRITE -> keys.write(arguments);
      case DELETE -> keys.delete(arguments);
      case ADD -> keys.add(arguments);
      case SCAN -> keys.scan(arguments);
      case BEGIN -> begin(arguments);
      case COMMIT -> commit(arguments);
      case ABORT -> abort(arguments);
      case SAVEPOINT -> session.savepoint(savepointName(arguments));
      case RELEASE -> session.release(savepointName(arguments));
      case ROLLBACK -> {
        if (arguments.skip("to")) {
          session.rollbackTo(savepointName(arguments));
        } else {
          abort(arguments);
        }
      }
      case TABLES -> {
        arguments.end();
        listTables();
      }
      case HELP -> help();
      case EXIT -> {
        arguments.end();
        exited = true;
      }
    }
  }

  private void begin(Arguments arguments) throws SQLException {
    arguments.skip("transaction");
    boolean spaced = arguments.skip("read");
    if (spaced && !arguments.skip("only")) {
      throw arguments.mistake("'only' is missing");
    }
    boolean readOnly = spaced || arguments.skip("read-only") || arguments.skip("readonly");
    arguments.end();
    session.begin(readOnly);
  }

  private void commit(Arguments arguments) throws SQLException {
    arguments.end();
    session.commit();
    out.println("committed");
  }

  private void abort(Arguments arguments) throws SQLException {
    arguments.end();
    String outcome = session.isOpen() ? "rolled back" : "no transaction is open";
    session.abort();
    out.println(outcome);
  }

  /** SQL has the word {@code savepoint} before the name. */
  private static Word savepointName(Arguments arguments) {
    Word name = arguments.next("the savepoint's name");
    if (name.is("savepoint") && arguments.hasNext()) {
      name = arguments.next("the savepoint's name");
    }
    arguments.end();
    return name;
  }

  private void listTables() throws SQLException {
    tables.forget();
    Set<String> names = new TreeSet<>(Tables.names(session.jdbc));
    Map<String, Layout> natives = tables.natives();
    names.addAll(natives.keySet());
    Listing listing =
        new Listing(out, Stream.of("table", "kind", "keys", "values").map(Column::text).toList());
    for (String name : names) {
      Layout layout = natives.get(name);
      String shown = Format.showText(name);
      listing.add(
          layout == null
              ? List.of(shown, "SQL", "", "")
              : List.of(shown, "native", layout.keys().codecName(), layout.values().codecName()));
    }
    listing.finish();
  }

  private void help() {
    int width = Verb.ADD.usage.length();
    for (Verb verb : Verb.values()) {
      String usage = verb.usage;
      if (usage.length() > width) {
        out.println(usage);
        usage = "";
      }
      out.println(usage + " ".repeat(width - usage.length() + 2) + verb.meaning);
    }
    HELP_NOTES.lines().forEach(out::println);
  }

  /** Rolls back what is open. */
  @Override
  public void close() {
    try (client) {
      session.close();
    } catch (SQLException e) {
      throw new ToolException("cannot close the connection", e);
    }
  }
}
