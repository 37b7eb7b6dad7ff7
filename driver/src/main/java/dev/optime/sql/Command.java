package dev.optime.sql;
/** A parsed statement. */
public final class Command {
  public static final int MAX_LENGTH = 1 << 24;
  public static final int MAX_NAME_LENGTH = 255;
  public static final int MAX_COLUMNS = 1000;
  public static final String KEYWORDS = "LIMIT,OFFSET,TEXT,UPSERT,UUID";
  private Command() {}
  public static Command parse(String text) { return new Command(); }
  public int parameterCount() { return 0; }
  public boolean isQuery() { return false; }
  public boolean isReadOnly() { return false; }
  public boolean usesTable() { return false; }
}
