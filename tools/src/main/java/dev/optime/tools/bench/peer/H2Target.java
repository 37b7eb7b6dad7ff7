package dev.optime.tools.bench.peer;

import dev.optime.tools.bench.Books;
import dev.optime.tools.bench.Deployment;
import dev.optime.tools.bench.Style;
import dev.optime.tools.bench.Target;
import dev.optime.tools.bench.Threads;
import dev.optime.tools.bench.peer.SqlSession.Isolation;
import dev.optime.tools.process.Child;
import java.io.IOException;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Properties;
import java.util.UUID;
import org.h2.Driver;

/** H2's TCP server, on a database in a file. */
public final class H2Target implements Target {
  private static final Isolation SERIALIZABLE =
      new Isolation(Connection.TRANSACTION_SERIALIZABLE, "", "");

  /** Holds the table in memory, stays open between loads, and does not log each conflict. */
  private static final String DATABASE =
      "bench;CACHE_SIZE=1048576;DB_CLOSE_DELAY=-1;TRACE_LEVEL_FILE=0";

  @Override
  public String name() {
    return "H2";
  }

  @Override
  public int maxClients() {
    return 250; // H2 fails once 255 transactions are open.
  }

  @Override
  public Optional<String> caveat() {
    return Optional.of("does not sync; SERIALIZABLE admits anomalies");
  }

  @Override
  public Deployment start(Setup setup) throws IOException, SQLException, URISyntaxException {
    // The database is made here, so that the server need not let its clients make any.
    String password = UUID.randomUUID().toString();
    connect("file:" + setup.folder().resolve("bench"), password).close();

    int port = Child.freePort();
    Path jar = Path.of(Driver.class.getProtectionDomain().getCodeSource().getLocation().toURI());
    List<String> command = new ArrayList<>(List.of(Child.java(), "-cp", jar.toString()));
    command.addAll(List.of("-Dh2.bindAddress=" + Child.LOOPBACK, "org.h2.tools.Server", "-tcp"));
    command.addAll(List.of("-tcpPort", Integer.toString(port)));
    command.addAll(List.of("-baseDir", setup.folder().toString()));
    Child child = Child.serve("H2", command, "TCP server running", line -> {});
    String address = "tcp://" + Child.LOOPBACK + ":" + port + "/" + DATABASE;
    return new Running(setup.accounts(), child, address, password);
  }

  private static Connection connect(String address, String password) throws SQLException {
    Properties properties = new Properties();
    properties.setProperty("user", "bench");
    properties.setProperty("password", password);
    return new Driver().connect("jdbc:h2:" + address, properties);
  }

  private record Running(int accounts, Child child, String address, String password)
      implements Deployment {
    @Override
    public String version() throws SQLException {
      try (Connection connection = connect(address, password)) {
        return "H2 " + connection.getMetaData().getDatabaseProductVersion();
      }
    }

    @Override
    public List<ProcessHandle> processes() {
      return List.of(child.handle());
    }

    @Override
    public void populate() throws SQLException {
      try (Connection connection = connect(address, password)) {
        SqlSession.populate(connection, "", "SYSTEM_RANGE(0, " + (accounts - 1) + ")");
      }
    }

    @Override
    public List<Style> styles() {
      return List.of(
          new Style(
              "H2 SERIALIZABLE",
              Style.Kind.CLIENTS,
              count ->
                  Threads.of(
                      count, () -> new SqlSession(connect(address, password), SERIALIZABLE))));
    }

    @Override
    public void readInto(Books books) throws SQLException {
      try (Connection connection = connect(address, password)) {
        SqlSession.readInto(books, connection);
      }
    }

    @Override
    public void close() {
      child.kill();
    }
  }
}
