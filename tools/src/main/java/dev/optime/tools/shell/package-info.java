/**
 * Transactions by hand, or from a script.
 *
 * <p>Lines come from the {@link Prompt} or a {@link Script}. The {@link Splitter} cuts them into
 * statements, each a command or SQL, and the {@link Interpreter} runs those. Its {@link Session}
 * has one JDBC connection, and reaches the native API through that, so both kinds share a
 * transaction. {@link Tables} finds a table's codecs, and a {@link Format} turns typed words into
 * that table's bytes and back. Whatever goes wrong becomes a {@link Mistake}: a line, a cause, a
 * hint and an {@link Exit} code.
 *
 * <p>Every object here belongs to the thread that reads the lines.
 */
@NullMarked
package dev.optime.tools.shell;

import org.jspecify.annotations.NullMarked;
