package dev.optime.jdbc;

import dev.optime.sql.Command;
import dev.optime.sql.SqlError;
import java.sql.SQLException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Parses statements, and keeps the prepared ones for all connections. It is thread-safe. */
final class Commands {
  private static final int MAX_CACHED = 1024;
  private static final int MAX_CACHED_LENGTH = 4096;
  private static final Map<String, Command> CACHE = new ConcurrentHashMap<>();

  private Commands() {}

  static Command parse(@Nullable String sql) throws SQLException {
    try {
      return Command.parse(Errors.given(sql, "the statement"));
    } catch (SqlError e) {
      throw Errors.translate(e);
    }
  }

  static Command prepare(@Nullable String sql) throws SQLException {
    String text = Errors.given(sql, "the statement");
    Command command = CACHE.get(text);
    if (command == null) {
      command = parse(text);
      if (text.length() <= MAX_CACHED_LENGTH) {
        if (CACHE.size() >= MAX_CACHED) {
          CACHE.clear(); // Parsing again is cheaper than tracking every hit.
        }
        CACHE.put(text, command);
      }
    }
    return command;
  }
}
