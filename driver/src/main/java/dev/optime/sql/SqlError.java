package dev.optime.sql;

/** A statement was refused. It has had no effect, and its transaction can go on. */
public final class SqlError extends RuntimeException {
  static final String PARAMETER_COUNT = "07001";
  static final String COLUMN_COUNT = "21S01";
  static final String TOO_LONG = "22001";
  static final String OUT_OF_RANGE = "22003";
  static final String BAD_DATETIME = "22007";
  static final String DIVISION_BY_ZERO = "22012";
  static final String BAD_CAST = "22018";
  static final String BAD_CHARACTER = "22021";
  static final String BAD_LIMIT = "2201W";
  static final String NOT_NULL = "23502";
  static final String DUPLICATE_KEY = "23505";
  static final String SYNTAX = "42000";
  static final String TYPE_MISMATCH = "42804";
  static final String WRONG_KIND_OF_TABLE = "42809";
  static final String TABLE_EXISTS = "42S01";
  static final String NO_SUCH_TABLE = "42S02";
  static final String DUPLICATE_COLUMN = "42S21";
  static final String NO_SUCH_COLUMN = "42S22";
  static final String OVER_LIMIT = "54000";
  static final String UNREADABLE = "XX001";

  private static final long serialVersionUID = 1;
  private static final int MAX_QUOTED_LENGTH = 60;

  private final String state;
  private final int position;

  SqlError(String state, String message) {
    this(state, message, 0);
  }

  private SqlError(String state, String message, int position) {
    super(message);
    this.state = state;
    this.position = position;
  }

  /** Returns an error about the character at {@code offset} of {@code text}. */
  static SqlError at(String text, int offset, String state, String message) {
    long line = 1 + text.chars().limit(offset).filter(c -> c == '\n').count();
    int column = offset - text.lastIndexOf('\n', offset - 1);
    return new SqlError(
        state, "at line " + line + ", column " + column + ": " + message, offset + 1);
  }

  /** Shortens a user's text for a message. */
  static String brief(String text) {
    return text.length() <= MAX_QUOTED_LENGTH ? text : text.substring(0, MAX_QUOTED_LENGTH) + "...";
  }

  /** Returns the five characters of the SQLState. */
  public String state() {
    return state;
  }

  /** Returns where in the text the fault is, counting from 1, or 0 if it has no one place. */
  public int position() {
    return position;
  }
}
