package dev.optime.tools.bench.peer;

import com.zaxxer.hikari.HikariConfig;
import dev.optime.tools.bench.Accounts;
import dev.optime.tools.bench.Books;
import dev.optime.tools.bench.Deployment;
import dev.optime.tools.bench.Load;
import dev.optime.tools.bench.OptimeTarget;
import dev.optime.tools.bench.Style;
import dev.optime.tools.bench.Target;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;

/** Optime through JDBC. It is among the peers because HikariCP is among their libraries. */
public record OptimeJdbcTarget(OptimeTarget plain) implements Target {
  private static final int POPULATE_BATCH_ROWS = 1_000;

  @Override
  public String name() {
    return plain.name() + ", JDBC";
  }

  @Override
  public Deployment start(Setup setup) {
    return new Running(name(), setup.accounts(), plain.launcher().apply(setup.folder()));
  }

  private record Running(String version, int accounts, OptimeTarget.Server server)
      implements Deployment {
    @Override
    public List<ProcessHandle> processes() {
      return server.processes();
    }

    @Override
    public void populate() throws SQLException {
      try (Connection connection = DriverManager.getConnection(url());
          Statement create = connection.createStatement()) {
        create.execute(SqlSession.CREATE);
        for (int first = 0; first < accounts; first += POPULATE_BATCH_ROWS) {
          int rows = Math.min(POPULATE_BATCH_ROWS, accounts - first);
          try (PreparedStatement insert =
              connection.prepareStatement(
                  "INSERT INTO accounts VALUES (?, ?)" + ", (?, ?)".repeat(rows - 1))) {
            for (int i = 0; i < rows; i++) {
              insert.setLong(2 * i + 1, Accounts.key(first + i));
              insert.setLong(2 * i + 2, Accounts.OPENING_BALANCE);
            }
            insert.execute();
          }
        }
      }
    }

    @Override
    public List<Style> styles() {
      return List.of(
          new Style(
              version,
              Style.Kind.THREADS,
              count -> pool(server.url(), count),
              new Style.Tap(server.url(), url -> pool(url, 1))));
    }

    private static Load pool(String url, int count) throws Exception {
      HikariConfig config = new HikariConfig();
      config.setJdbcUrl("jdbc:" + url);
      return PooledSession.load(config, "", count);
    }

    @Override
    public void readInto(Books books) throws SQLException {
      try (Connection connection = DriverManager.getConnection(url())) {
        connection.setReadOnly(true);
        SqlSession.readInto(books, connection);
      }
    }

    @Override
    public void close() {
      server.stop().run();
    }

    private String url() {
      return "jdbc:" + server.url();
    }
  }
}
