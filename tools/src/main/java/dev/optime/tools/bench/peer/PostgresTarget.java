package dev.optime.tools.bench.peer;

import com.zaxxer.hikari.HikariConfig;
import dev.optime.tools.bench.Books;
import dev.optime.tools.bench.Deployment;
import dev.optime.tools.bench.Style;
import dev.optime.tools.bench.Target;
import dev.optime.tools.bench.Threads;
import dev.optime.tools.bench.peer.SqlSession.Isolation;
import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Optional;

/**
 * PostgreSQL, both at SERIALIZABLE and with rows locked in key order, and perhaps through a pool.
 */
public record PostgresTarget(boolean pooled) implements Target {
  private static final Isolation SERIALIZABLE =
      new Isolation(Connection.TRANSACTION_SERIALIZABLE, "SET TRANSACTION READ ONLY; ", "");
  private static final Isolation LOCKING =
      new Isolation(Connection.TRANSACTION_READ_COMMITTED, "", " ORDER BY id FOR UPDATE");

  /** Makes the target that takes as few round trips as PostgreSQL allows. */
  public PostgresTarget() {
    this(false);
  }

  @Override
  public String name() {
    return pooled ? "PostgreSQL, JDBC" : "PostgreSQL";
  }

  @Override
  public Optional<String> missing() {
    return PostgresServer.missing();
  }

  @Override
  public Deployment start(Setup setup) throws IOException {
    return new Running(pooled, setup, PostgresServer.start(setup.folder(), setup.maxClients()));
  }

  private record Running(boolean pooled, Setup setup, PostgresServer server) implements Deployment {
    @Override
    public String version() throws SQLException {
      try (Connection connection = server.connect()) {
        return "PostgreSQL " + connection.getMetaData().getDatabaseProductVersion();
      }
    }

    @Override
    public List<ProcessHandle> processes() {
      return List.of(server.process());
    }

    @Override
    public void populate() throws SQLException {
      try (Connection connection = server.connect();
          Statement statement = connection.createStatement()) {
        // Room in each page lets an update stay there, and leave the index alone.
        SqlSession.populate(
            connection,
            " WITH (fillfactor = 80)",
            "generate_series(0, " + (setup.accounts() - 1) + ")");
        statement.execute("ANALYZE accounts");
      }
    }

    @Override
    public List<Style> styles() {
      Style serializable = style("SERIALIZABLE", SERIALIZABLE);
      return switch (setup.workload()) {
        case TRANSFER, HOT, READ_MOSTLY -> List.of(serializable, style("FOR UPDATE", LOCKING));
        case ONE_SHOT -> List.of(serializable, style("row locks", LOCKING));
        // Row locks do not protect a range against inserts.
        case SCAN -> List.of(serializable);
      };
    }

    @Override
    public void tidy() throws SQLException {
      try (Connection connection = server.connect();
          Statement statement = connection.createStatement()) {
        statement.execute("VACUUM accounts");
      }
    }

    @Override
    public void readInto(Books books) throws SQLException {
      try (Connection connection = server.connect()) {
        SqlSession.readInto(books, connection);
      }
    }

    @Override
    public void close() {
      server.close();
    }

    private Style style(String name, Isolation isolation) {
      return new Style(
          "PostgreSQL " + name + (pooled ? ", JDBC" : ""),
          Style.Kind.CLIENTS,
          count ->
              pooled
                  ? PooledSession.load(pool(isolation), isolation.afterRead(), count)
                  : Threads.of(count, () -> new SqlSession(server.connect(), isolation)));
    }

    private HikariConfig pool(Isolation isolation) {
      HikariConfig config = new HikariConfig();
      config.setDriverClassName(org.postgresql.Driver.class.getName());
      config.setJdbcUrl(server.url());
      config.setDataSourceProperties(server.properties());
      config.setTransactionIsolation(Integer.toString(isolation.level()));
      return config;
    }
  }
}
