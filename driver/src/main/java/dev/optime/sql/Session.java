package dev.optime.sql;
import dev.optime.Connection;
import java.util.List;
import org.jspecify.annotations.Nullable;
/** Runs statements. */
public final class Session {
  public Session(Catalog catalog, Connection connection) {}
  public Result execute(Command command, @Nullable Object[] parameters) { return Result.changed(0); }
  public List<Column> describe(Command command) { return List.of(); }
  public void committed() {}
  public void aborted() {}
  public void forget() {}
  public void setRemembering(boolean remembering) {}
}
