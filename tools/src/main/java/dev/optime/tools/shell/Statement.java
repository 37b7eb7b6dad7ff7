package dev.optime.tools.shell;

import java.util.List;

/** One thing to do. */
sealed interface Statement {
  /** Returns the line on which it starts. */
  int line();

  /** One of the shell's own commands. It has at least one word. */
  record Command(int line, List<Word> words) implements Statement {}

  /** SQL, indented to the column in which it started. */
  record Sql(int line, String text) implements Statement {}
}
