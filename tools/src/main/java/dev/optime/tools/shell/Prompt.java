package dev.optime.tools.shell;

import dev.optime.tools.text.Printable;
import java.io.Console;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.List;
import java.util.Set;
import org.jline.reader.Candidate;
import org.jline.reader.EOFError;
import org.jline.reader.EndOfFileException;
import org.jline.reader.LineReader;
import org.jline.reader.LineReaderBuilder;
import org.jline.reader.ParsedLine;
import org.jline.reader.UserInterruptException;
import org.jline.reader.impl.DefaultParser;
import org.jline.terminal.Terminal;
import org.jline.terminal.TerminalBuilder;

/** The shell at a terminal: editing, history and completion, and an error ends nothing. */
public final class Prompt {
  private static final int MAX_HISTORY_ENTRIES = 1_000;
  private static final Set<Verb> AFTER_A_FAILURE =
      Set.of(Verb.ABORT, Verb.ROLLBACK, Verb.HELP, Verb.EXIT);

  private final String url;
  private final Interpreter interpreter;
  private final PrintWriter out;
  private final LineReader reader;
  private boolean failed;

  /** Keeps the editor open until SQL is whole, so that it is one entry of the history. */
  private static final class WholeStatements extends DefaultParser {
    @Override
    public ParsedLine parse(String text, int cursor, ParseContext context) {
      if (context == ParseContext.ACCEPT_LINE && unfinished(text)) {
        throw new EOFError(-1, -1, "the statement goes on");
      }
      return super.parse(text, cursor, context);
    }

    private static boolean unfinished(String text) {
      Splitter splitter = new Splitter(statement -> {});
      try {
        text.lines().forEach(splitter::feed);
        return splitter.pending();
      } catch (Mistake e) {
        return false; // Running it will show the mistake.
      }
    }
  }

  private Prompt(String url, Interpreter interpreter, Terminal terminal, Path history) {
    this.url = url;
    this.interpreter = interpreter;
    out = terminal.writer();
    reader =
        LineReaderBuilder.builder()
            .terminal(terminal)
            .parser(new WholeStatements().escapeChars(new char[0]).quoteChars(new char[0]))
            .completer((editor, line, candidates) -> complete(line, candidates))
            .variable(LineReader.HISTORY_FILE, history)
            .variable(LineReader.HISTORY_FILE_SIZE, MAX_HISTORY_ENTRIES)
            .variable(LineReader.SECONDARY_PROMPT_PATTERN, "%P > ")
            .option(LineReader.Option.DISABLE_EVENT_EXPANSION, true)
            .option(LineReader.Option.CASE_INSENSITIVE, true)
            .option(LineReader.Option.INSERT_TAB, false)
            .build();
  }

  /** Returns whether standard input and output are both a terminal. */
  @SuppressWarnings("SystemConsoleNull") // Right on Java 17, and the later method is tried below.
  public static boolean available() {
    Console console = System.console();
    if (console == null) {
      return false;
    }
    try {
      // Java 22 to 24 have a console for pipes too.
      return Boolean.TRUE.equals(Console.class.getMethod("isTerminal").invoke(console));
    } catch (ReflectiveOperationException e) {
      return true;
    }
  }

  /** Runs until the user leaves. */
  public static void run(String url, Path history) throws IOException {
    try (Terminal terminal = TerminalBuilder.builder().system(true).dumb(true).build();
        Interpreter interpreter = new Interpreter(url, terminal.writer())) {
      Thread thread = Thread.currentThread();
      terminal.handle(Terminal.Signal.INT, signal -> thread.interrupt());
      new Prompt(url, interpreter, terminal, history).converse();
    }
  }

  private void converse() {
    out.println("Connected to " + Printable.escape(url) + ". Type help for the commands.");
    while (!interpreter.exited()) {
      try {
        run(reader.readLine(prompt()));
      } catch (UserInterruptException e) {
        // Ctrl-C at the prompt drops what was typed.
      } catch (EndOfFileException e) {
        break;
      }
    }
    if (interpreter.session().isOpen()) {
      out.println("The open transaction was rolled back.");
    }
    out.flush();
  }

  private String prompt() {
    if (!interpreter.session().isOpen()) {
      return "optime> ";
    }
    return failed ? "optime!> " : "optime*> ";
  }

  private void run(String text) {
    Session session = interpreter.session();
    boolean wasOpen = session.isOpen();
    boolean failedBefore = failed;
    try {
      text.lines().forEach(new Splitter(this::run)::feed);
      clearInterrupt();
    } catch (Mistake mistake) {
      clearInterrupt();
      boolean several = text.lines().count() > 1;
      mistake.report(several ? "Error on line " + mistake.line() + ": " : "Error: ", out);
      failed = session.hasFailed();
      if (failed && !failedBefore) {
        out.println("The transaction has failed. Type abort to go on.");
      } else if (wasOpen && !session.isOpen()) {
        out.println("No transaction is open now.");
      }
    }
  }

  private void run(Statement statement) {
    if (failed
        && !(statement instanceof Statement.Command command
            && AFTER_A_FAILURE.contains(Verb.of(command.words().get(0))))) {
      throw new Mistake("the transaction has failed", "type abort to go on").on(statement.line());
    }
    interpreter.run(statement);
    failed = failed && interpreter.session().isOpen();
  }

  /** Ctrl-C is meant for one statement, and the driver leaves the flag set. */
  private static void clearInterrupt() {
    var unused = Thread.interrupted();
  }

  private void complete(ParsedLine line, List<Candidate> candidates) {
    List<String> before = line.words().subList(0, line.wordIndex());
    Completion.after(before, this::tableNames).forEach(word -> candidates.add(new Candidate(word)));
  }

  /** On a connection of its own, so that Tab adds nothing to what the transaction has read. */
  private List<String> tableNames() {
    try (Connection connection = DriverManager.getConnection("jdbc:" + url)) {
      return Tables.names(connection);
    } catch (SQLException e) {
      return List.of(); // The next statement will say what is wrong.
    }
  }
}
