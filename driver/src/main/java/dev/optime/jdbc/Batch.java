package dev.optime.jdbc;

import dev.optime.sql.Command;
import dev.optime.sql.Session;
import java.sql.BatchUpdateException;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Statements that wait to run together. Its JDBC statement owns it. */
final class Batch implements Work<long[]> {
  private static final int MAX_ENTRIES = 1 << 20;

  private final List<Command> commands = new ArrayList<>();
  private final List<@Nullable Object[]> parameters = new ArrayList<>();
  private long[] counts = {};
  private int done;

  void add(Command command, @Nullable Object[] values) throws SQLException {
    if (commands.size() == MAX_ENTRIES) {
      throw Errors.of(Errors.OVER_LIMIT, "a batch holds at most " + MAX_ENTRIES + " statements");
    }
    commands.add(command);
    parameters.add(values);
  }

  /** Throws before anything has run, if an entry would return rows. */
  void checkUpdatesOnly() throws BatchUpdateException {
    for (int i = 0; i < commands.size(); i++) {
      if (commands.get(i).isQuery()) {
        done = i;
        throw failure(Errors.of(Errors.IS_A_QUERY, "a batch cannot hold a query"), false);
      }
    }
  }

  @Override
  public long[] run(Session session, dev.optime.Connection connection) {
    counts = new long[commands.size()];
    for (done = 0; done < counts.length; done++) {
      counts[done] = session.execute(commands.get(done), parameters.get(done)).updateCount();
    }
    return counts;
  }

  /** Reports a failure, with the counts of the entries before it if their effects still stand. */
  BatchUpdateException failure(SQLException cause, boolean earlierStand) {
    String where = done < commands.size() ? "entry " + (done + 1) + " of the batch" : "the batch";
    BatchUpdateException failure =
        new BatchUpdateException(
            where + " failed: " + cause.getMessage(),
            cause.getSQLState(),
            cause.getErrorCode(),
            Arrays.copyOf(counts, earlierStand ? done : 0),
            cause);
    failure.setNextException(cause);
    return failure;
  }
}
