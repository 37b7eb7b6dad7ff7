package dev.optime.tools.shell;

import dev.optime.ConflictException;
import dev.optime.ErrorCode;
import dev.optime.OptimeException;
import dev.optime.tools.text.Printable;
import java.io.PrintWriter;
import java.sql.SQLException;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Why a statement was not carried out, and what to do about it. */
final class Mistake extends RuntimeException {
  private static final long serialVersionUID = 1;
  private static final Pattern SQL_PLACE = Pattern.compile("at line (\\d+), column (\\d+): ");

  private final String hint;
  private final Exit exit;
  private final int line;

  Mistake(String cause, String hint) {
    this(cause, hint, Exit.FAILED, 0);
  }

  private Mistake(String cause, String hint, Exit exit, int line) {
    super(cause);
    this.hint = hint;
    this.exit = exit;
    this.line = line;
  }

  static Mistake of(OptimeException failure, int line) {
    Exit exit = failure.code() == ErrorCode.OUTCOME_UNKNOWN ? Exit.OUTCOME_UNKNOWN : Exit.FAILED;
    return new Mistake(
        String.valueOf(failure.getMessage()),
        hint(failure.code()),
        failure instanceof ConflictException ? Exit.CONFLICT : exit,
        line);
  }

  /** SQL counts lines from the start of its statement, which is on {@code line}. */
  static Mistake of(SQLException failure, int line) {
    if (failure.getCause() instanceof OptimeException cause) {
      return of(cause, line);
    }
    String message = String.valueOf(failure.getMessage());
    String hint = hint(Objects.requireNonNullElse(failure.getSQLState(), ""));
    Matcher place = SQL_PLACE.matcher(message);
    if (!place.lookingAt()) {
      return new Mistake(message, hint, Exit.FAILED, line);
    }
    String cause = message.substring(place.end()) + " (column " + place.group(2) + ")";
    return new Mistake(cause, hint, Exit.FAILED, line + Integer.parseInt(place.group(1)) - 1);
  }

  Mistake on(int line) {
    return new Mistake(String.valueOf(getMessage()), hint, exit, line);
  }

  Exit exit() {
    return exit;
  }

  int line() {
    return line;
  }

  void report(String heading, PrintWriter to) {
    to.println(Printable.escape(heading + getMessage()));
    to.println(Printable.escape("Hint: " + hint));
    to.flush();
  }

  private static String hint(ErrorCode code) {
    return switch (code) {
      case CONFLICT, DEADLOCK, LOCK_TIMEOUT ->
          "another transaction was in the way; run this one again";
      case OUTCOME_UNKNOWN -> "look at the data before you run the transaction again";
      case CONNECTION_LOST -> "check that the server is running";
      case TIMEOUT -> "a lock may be held elsewhere; ?timeoutMillis=N in the URL waits longer";
      case CANCELLED -> "neither the statement nor its transaction has had any effect";
      case IDLE_TIMEOUT -> "the server ends idle transactions; begin again";
      case READ_ONLY -> "end this transaction, and begin one without read-only";
      case BELOW_FLOOR, OVERFLOW ->
          "read the value first; an add may be refused as late as the commit";
      case CODEC_MISMATCH -> "'tables' lists each table's codecs";
      case KEY_TOO_LARGE, VALUE_TOO_LARGE, TRANSACTION_TOO_LARGE ->
          "docs/operations.md lists the limits";
      default -> "the server's code for this is " + code + "; docs/driver.md explains it";
    };
  }

  private static String hint(String sqlState) {
    return switch (sqlState) {
      case "42S01", "42S02" -> "'tables' lists the tables";
      case "42S22" -> "text goes in 'single quotes', and SELECT * shows a table's columns";
      case "23505" -> "UPSERT replaces a row that exists";
      case "42000" -> "end each SQL statement with ';'. docs/sql.md has the syntax";
      default -> "docs/sql.md explains SQLState " + sqlState;
    };
  }
}
