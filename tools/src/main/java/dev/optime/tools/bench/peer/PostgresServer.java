package dev.optime.tools.bench.peer;

import dev.optime.tools.process.Child;
import dev.optime.tools.process.ToolException;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.UserPrincipal;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Properties;
import java.util.UUID;
import java.util.stream.Stream;

/** A new PostgreSQL cluster in a folder, with a password that only this process knows. */
record PostgresServer(Path programs, Path folder, int port, String password)
    implements AutoCloseable {
  private static final String USER = "postgres";
  private static final File DEBIAN_VERSIONS = new File("/usr/lib/postgresql");
  private static final int SPARE_CONNECTIONS = 16;

  private static final String SETTINGS =
      """
      listen_addresses = '127.0.0.1'
      unix_socket_directories = ''
      shared_buffers = 1GB
      fsync = on
      synchronous_commit = on
      # Housekeeping must not spill into another target's turn. The table is vacuumed between turns.
      autovacuum = off
      checkpoint_timeout = 1d
      max_wal_size = 64GB
      # Each statement is planned once, and goes by the index: scanning a small table would take its
      # rows out of key order, and make every serializable transaction conflict with every other.
      plan_cache_mode = force_generic_plan
      enable_seqscan = off
      enable_bitmapscan = off
      jit = off
      # With the default, a scan of rows on 32 pages would lock the whole table against inserts.
      max_pred_locks_per_transaction = 512
      # Logging each conflict would slow it down.
      log_min_messages = fatal
      """;

  static Optional<String> missing() {
    if (findPrograms().isEmpty()) {
      return Optional.of("pg_ctl is neither under " + DEBIAN_VERSIONS + " nor on the PATH");
    }
    return isRoot() && findRunuser().isEmpty()
        ? Optional.of("it cannot run as root, and runuser is not installed")
        : Optional.empty();
  }

  static PostgresServer start(Path folder, int maxClients) throws IOException {
    PostgresServer server =
        new PostgresServer(
            findPrograms().orElseThrow(), folder, Child.freePort(), UUID.randomUUID().toString());
    try {
      server.create(maxClients);
      server.run("pg_ctl", "start", "--wait", "--log=" + server.log());
      return server;
    } catch (ToolException e) {
      server.close();
      throw Files.exists(server.log())
          ? new ToolException(e.getMessage() + "\n" + Files.readString(server.log()).strip())
          : e;
    }
  }

  Connection connect() throws SQLException {
    return new org.postgresql.Driver().connect(url(), properties());
  }

  String url() {
    return "jdbc:postgresql://" + Child.LOOPBACK + ":" + port + "/postgres";
  }

  Properties properties() {
    Properties properties = new Properties();
    properties.setProperty("user", USER);
    properties.setProperty("password", password);
    properties.setProperty("sslmode", "disable");
    properties.setProperty("prepareThreshold", "1");
    return properties;
  }

  ProcessHandle process() {
    try {
      return ProcessHandle.of(Long.parseLong(Files.readAllLines(pidFile()).get(0)))
          .orElseThrow(() -> new ToolException("the server has gone"));
    } catch (IOException e) {
      throw new ToolException("the server has gone", e);
    }
  }

  @Override
  public void close() {
    if (Files.exists(pidFile())) {
      run("pg_ctl", "stop", "--wait", "--mode=immediate");
    }
  }

  private void create(int maxClients) throws IOException {
    Path passwordFile = Files.writeString(folder.resolve("password"), password);
    if (isRoot()) {
      UserPrincipal owner =
          folder.getFileSystem().getUserPrincipalLookupService().lookupPrincipalByName(USER);
      Files.setOwner(folder, owner);
      Files.setOwner(passwordFile, owner);
    }
    run(
        "initdb",
        "--username=" + USER,
        "--auth=password",
        "--pwfile=" + passwordFile,
        "--encoding=UTF8",
        "--no-locale");
    // Both styles stay connected, and the last probe's connections may still be closing.
    int connections = 3 * maxClients + SPARE_CONNECTIONS;
    Files.writeString(
        data().resolve("postgresql.conf"),
        SETTINGS + "port = " + port + "\nmax_connections = " + connections + "\n",
        StandardOpenOption.APPEND);
  }

  private void run(String program, String... arguments) {
    List<String> command = new ArrayList<>();
    if (isRoot()) {
      command.addAll(List.of(findRunuser().orElseThrow().toString(), "-u", USER, "--"));
    }
    command.add(programs.resolve(program).toString());
    command.add("--pgdata=" + data());
    command.addAll(List.of(arguments));
    Child.run(program, command, folder);
  }

  private Path data() {
    return folder.resolve("data");
  }

  private Path log() {
    return folder.resolve("log");
  }

  private Path pidFile() {
    return data().resolve("postmaster.pid");
  }

  private static boolean isRoot() {
    return "root".equals(System.getProperty("user.name"));
  }

  private static Optional<Path> findRunuser() {
    return Programs.onPath("runuser")
        .or(() -> Optional.of(Path.of("/usr/sbin/runuser")).filter(Files::isExecutable));
  }

  /** Takes the one on the PATH, or else the newest that Debian's packages have installed. */
  private static Optional<Path> findPrograms() {
    return Programs.onPath("pg_ctl")
        .or(
            () ->
                Stream.ofNullable(DEBIAN_VERSIONS.list())
                    .flatMap(Stream::of)
                    .filter(version -> version.matches("[0-9]{1,4}"))
                    .sorted(Comparator.<String>comparingInt(Integer::parseInt).reversed())
                    .map(version -> DEBIAN_VERSIONS.toPath().resolve(version + "/bin/pg_ctl"))
                    .filter(Files::isExecutable)
                    .findFirst())
        .map(Path::getParent);
  }
}
