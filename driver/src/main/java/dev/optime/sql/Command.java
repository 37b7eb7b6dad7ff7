package dev.optime.sql;

/** A parsed statement. It is immutable and knows no schema, so any session may run it, often. */
public final class Command {
  /** The most characters in a statement. */
  public static final int MAX_LENGTH = 1 << 24;

  /** The most characters in the name of a table or column. */
  public static final int MAX_NAME_LENGTH = 255;

  /** The most columns in a table. */
  public static final int MAX_COLUMNS = 1000;

  /** The dialect's words that SQL:2003 lacks, with commas between. */
  public static final String KEYWORDS = "LIMIT,OFFSET,TEXT,TINYINT,UPSERT,UUID,VARBINARY";

  final String text;
  final Syntax syntax;
  private final int parameterCount;

  private Command(String text, Syntax syntax, int parameterCount) {
    this.text = text;
    this.syntax = syntax;
    this.parameterCount = parameterCount;
  }

  /**
   * Parses one statement.
   *
   * @throws SqlError with the position of the first thing that the dialect does not have
   */
  public static Command parse(String text) {
    Parser parser = new Parser(text);
    return new Command(text, parser.statement(), parser.parameterCount());
  }

  /** Returns how many question marks it has. */
  public int parameterCount() {
    return parameterCount;
  }

  /** Returns whether it gives rows, and not a count. */
  public boolean isQuery() {
    return syntax instanceof Syntax.Select;
  }

  /** Returns whether a read-only transaction can run it. */
  public boolean isReadOnly() {
    return syntax instanceof Syntax.Select select && !select.forUpdate();
  }

  /** Returns whether it needs a transaction at all, which {@code SELECT 1} does not. */
  public boolean usesTable() {
    return syntax.table() != null;
  }

  SqlError error(int offset, String state, String message) {
    return SqlError.at(text, offset, state, message);
  }

  @Override
  public String toString() {
    return text;
  }
}
