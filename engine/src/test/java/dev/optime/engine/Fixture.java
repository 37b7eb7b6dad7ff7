package dev.optime.engine;

import static dev.optime.engine.Logins.password;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.optime.Admin;
import dev.optime.Admin.DatabaseInfo;
import dev.optime.Admin.PreparedInfo;
import dev.optime.Admin.TableInfo;
import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.Connection;
import dev.optime.ErrorCode;
import dev.optime.Optime;
import dev.optime.OptimeException;
import dev.optime.Range;
import dev.optime.Table;
import dev.optime.jdbc.OptimeDataSource;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.UUID;
import java.util.stream.Collectors;
import javax.sql.XAConnection;
import javax.transaction.xa.XAException;
import javax.transaction.xa.XAResource;
import javax.transaction.xa.Xid;
import org.jspecify.annotations.Nullable;

/**
 * What every fixture holds: how it is written, and how it is checked. The stored fixtures never
 * change, so neither may these values. A later release adds its own beside them, and checks those
 * only in the fixtures that have them.
 */
final class Fixture {
  /** A member cannot move. Its ports are above those of other tests, and below the system's. */
  private static final String MEMBER = "a=127.0.0.1:31432:31433";

  private static final List<String> SCHEMES =
      List.of(
          "adaptive",
          "backward",
          "forward",
          "locking:wait-limit=500,escalation=100",
          "multiversion",
          "timestamp",
          "two-version");

  private static final Table<String, Long> ACCOUNTS =
      Table.of("accounts", Codec.STRING, Codec.LONG);
  private static final Table<Long, String> NUMBERS = Table.of("numbers", Codec.LONG, Codec.STRING);
  private static final Table<String, String> RAW = Table.of("raw", hex("bytes"), hex("bytes"));
  private static final Table<String, String> OWN = Table.of("öwn", hex("my-key"), hex("my-value"));
  private static final Table<String, Long> EMPTY = Table.of("empty", Codec.STRING, Codec.LONG);
  private static final Table<String, Long> REBORN = Table.of("reborn", Codec.STRING, Codec.LONG);
  private static final Table<String, Long> HELD = Table.of("held", Codec.STRING, Codec.LONG);
  private static final Table<String, Long> SESSIONS =
      Table.of("sessions", Codec.STRING, Codec.LONG);

  /** The tag in braces decides the key's shard. */
  private static final List<String> NAMES =
      List.of("alice", "bob", "carol", "dave", "erin", "{ann}balance", "{ann}order", "{}", "žofie");

  private static final Map<Long, String> NUMBER_ROWS =
      Map.of(Long.MIN_VALUE, "least", -1L, "", 0L, "zéro 😀", Long.MAX_VALUE, "x".repeat(70_000));
  private static final Map<String, String> RAW_ROWS = Map.of("", "00", "00", "", "ff00", "80ff");

  /** A value of each SQL type. A row has it twice, since keys and values are stored differently. */
  private static final List<Map.Entry<String, Object>> SQL_VALUES =
      List.of(
          Map.entry("TINYINT", -7),
          Map.entry("SMALLINT", 300),
          Map.entry("INTEGER", -70_000),
          Map.entry("BIGINT", Long.MAX_VALUE),
          Map.entry("DECIMAL(12, 2)", new BigDecimal("-1234.50")),
          Map.entry("DOUBLE", -2.5e-3),
          Map.entry("BOOLEAN", true),
          Map.entry("VARCHAR(20)", "O'Neil\0é"),
          Map.entry("VARBINARY", new byte[] {0, -1, 1}),
          Map.entry("DATE", LocalDate.of(2024, 2, 29)),
          Map.entry("TIMESTAMP", LocalDateTime.of(1969, 12, 31, 23, 59, 59, 123_456_789)),
          Map.entry("UUID", UUID.fromString("f81d4fae-7dec-11d0-a765-00a0c91e6bf6")));

  private static final Xid XID =
      new Xid() {
        @Override
        public int getFormatId() {
          return 4660;
        }

        @Override
        public byte[] getGlobalTransactionId() {
          return new byte[] {-5, -1, 0, 1};
        }

        @Override
        public byte[] getBranchQualifier() {
          return new byte[] {2};
        }
      };

  private static final int STREAM = 1;
  private static final long COMMIT_NUMBER = 7;

  private final Server server;

  /** Waits until {@code server} serves. */
  Fixture(Server server) {
    this.server = server;
    LocalCluster.await("the server", () -> server.health().equals(Health.SERVING) ? true : null);
  }

  static Server.Builder single(Path folder) {
    return Server.builder().data(folder).port(0).set("passwordIterations", "10");
  }

  static Server.Builder member(Path folder) {
    return Server.builder()
        .data(folder)
        .set("passwordIterations", "10")
        .set("node", "a")
        .set("members", MEMBER)
        .set("shards", "2");
  }

  /** Writes the part that ends up in RocksDB's files. */
  void writeOlderPart() throws SQLException {
    try (Client anonymous = Optime.connect(server.url())) {
      LocalCluster.command(anonymous, "user", "create", "root", password("root"));
    }
    try (Client client = root("main");
        Connection c = client.connection()) {
      for (int i = 0; i < SCHEMES.size(); i++) {
        client.admin().createDatabase("d" + i, SCHEMES.get(i));
        try (Client other = root("d" + i);
            Connection there = other.connection()) {
          there.write(NUMBERS, (long) i, SCHEMES.get(i));
        }
      }
      client.admin().createDatabase("dropped");
      client.admin().createDatabase("sql");
      client.admin().createTable(EMPTY);
      c.begin();
      NAMES.forEach(name -> c.write(ACCOUNTS, name, 100L));
      c.write(ACCOUNTS, "deleted", 1L);
      NUMBER_ROWS.forEach((key, value) -> c.write(NUMBERS, key, value));
      RAW_ROWS.forEach((key, value) -> c.write(RAW, key, value));
      c.write(REBORN, "old", 1L);
      c.write(HELD, "deleted", 1L);
      c.commit();
    }
    List<String> columns = new ArrayList<>();
    List<String> key = new ArrayList<>();
    for (int i = 0; i < SQL_VALUES.size(); i++) {
      columns.add("k" + i + " " + SQL_VALUES.get(i).getKey());
      columns.add("v" + i + " " + SQL_VALUES.get(i).getKey());
      key.add("k" + i);
    }
    try (java.sql.Connection sql = sql();
        Statement statement = sql.createStatement()) {
      statement.execute(
          "CREATE TABLE things (%s, n INT, PRIMARY KEY (n, %s))"
              .formatted(String.join(", ", columns), String.join(", ", key)));
      insert(sql, sqlRow(1));
    }
  }

  /** Writes the part that only the log has after a kill. */
  void writeNewerPart() throws IOException, SQLException, XAException {
    try (Client client = root("main");
        Connection c = client.connection()) {
      LocalCluster.command(client, "user", "create", "reader", password("reader"));
      LocalCluster.command(client, "user", "grant", "reader", "read", "main");
      client.admin().changeScheme("main", "locking");
      client.admin().dropDatabase("dropped");
      client.admin().dropTable(REBORN.name());
      c.begin();
      NAMES.forEach(name -> c.add(ACCOUNTS, name, -name.length()));
      c.delete(ACCOUNTS, "deleted");
      c.write(OWN, "01", "02");
      c.write(REBORN, "new", 2L);
      c.commit();

      c.beginTwoPhase();
      assertThat(c.read(HELD, "read")).isNull();
      assertThat(c.scan(HELD, Range.prefix("scanned"))).isEmpty();
      c.delete(HELD, "deleted");
      NAMES.forEach(name -> c.write(HELD, name, 5L));
      assertThat(c.prepare("undecided")).isTrue();
    }
    try (java.sql.Connection sql = sql()) {
      insert(sql, sqlRow(2));
    }
    XAConnection xa = dataSource().getXAConnection();
    xa.getXAResource().start(XID, XAResource.TMNOFLAGS);
    insert(xa.getConnection(), sqlRow(3));
    xa.getXAResource().end(XID, XAResource.TMSUCCESS);
    assertThat(xa.getXAResource().prepare(XID)).isEqualTo(XAResource.XA_OK);
    xa.close();
    // The commit stores its own session's id. Without a goodbye, the server keeps its outcome.
    try (RawClient raw = raw()) {
      raw.send(0, new Request.Bind(0, SESSIONS.name(), "string", "long"));
      Request write =
          new Request.Write(0, "lost".getBytes(UTF_8), Codec.LONG.encode(raw.welcome.session()));
      assertThat(
              raw.ask(
                  STREAM, new Request.Begin(false, 0), write, new Request.Commit(COMMIT_NUMBER)))
          .isEqualTo(new Reply.Ok());
    }
  }

  /**
   * Checks every value, and commits the prepared transactions.
   *
   * @param outcome what the server should say of the numbered commit
   */
  void check(Reply.Outcome outcome) throws IOException, SQLException, XAException {
    checkUsers();
    checkDatabases();
    checkSql();
    try (Client client = root("main");
        Connection c = client.connection();
        RawClient raw = raw()) {
      assertThat(client.admin().tables())
          .containsExactlyInAnyOrder(
              new TableInfo("accounts", "string", "long"),
              new TableInfo("empty", "string", "long"),
              new TableInfo("held", "string", "long"),
              new TableInfo("numbers", "long", "string"),
              new TableInfo("raw", "bytes", "bytes"),
              new TableInfo("reborn", "string", "long"),
              new TableInfo("sessions", "string", "long"),
              new TableInfo("öwn", "my-key", "my-value"));
      checkRows(
          c,
          ACCOUNTS,
          NAMES.stream().collect(Collectors.toMap(name -> name, name -> 100L - name.length())));
      checkRows(c, NUMBERS, NUMBER_ROWS);
      checkRows(c, RAW, RAW_ROWS);
      checkRows(c, OWN, Map.of("01", "02"));
      checkRows(c, EMPTY, Map.of());
      checkRows(c, REBORN, Map.of("new", 2L));

      long session = c.read(SESSIONS, "lost");
      assertThat(raw.ask(1, new Request.Resolve(session, STREAM, COMMIT_NUMBER)))
          .isEqualTo(outcome);

      Admin admin = client.admin();
      assertThat(admin.prepared()).containsExactly(new PreparedInfo("undecided"));
      checkRows(c, HELD, Map.of("deleted", 1L));
      admin.commitPrepared("undecided");
      checkRows(c, HELD, NAMES.stream().collect(Collectors.toMap(name -> name, name -> 5L)));
    }
  }

  Client root(String database) {
    return Optime.connect(url("root", database));
  }

  private void checkUsers() throws IOException {
    try (Client client = root("main");
        Client reader = Optime.connect(url("reader", "main"));
        Connection c = reader.connection();
        RawClient stranger = new RawClient(server)) {
      assertThat(Logins.rows(LocalCluster.command(client, "user", "list")))
          .containsExactly(List.of("reader", "main", "read"), List.of("root", "*", "admin"));
      assertThatThrownBy(() -> c.write(EMPTY, "key", 1L))
          .isInstanceOfSatisfying(
              OptimeException.class,
              e -> assertThat(e.code()).isEqualTo(ErrorCode.PERMISSION_DENIED));
      assertThat(Logins.code(stranger.ask(0, Logins.hello("reader", "wrong", "main"))))
          .isEqualTo(ErrorCode.LOGIN_FAILED);
    }
  }

  private void checkDatabases() {
    List<DatabaseInfo> expected = new ArrayList<>();
    for (int i = 0; i < SCHEMES.size(); i++) {
      expected.add(new DatabaseInfo("d" + i, SCHEMES.get(i)));
      try (Client client = root("d" + i);
          Connection c = client.connection()) {
        checkRows(c, NUMBERS, Map.of((long) i, SCHEMES.get(i)));
      }
    }
    expected.add(new DatabaseInfo("main", "locking"));
    expected.add(new DatabaseInfo("sql", "adaptive"));
    try (Client client = root("main")) {
      assertThat(client.admin().databases()).isEqualTo(expected);
    }
  }

  private void checkSql() throws SQLException, XAException {
    XAConnection xa = dataSource().getXAConnection();
    try {
      assertThat(xa.getXAResource().recover(XAResource.TMSTARTRSCAN | XAResource.TMENDRSCAN))
          .hasSize(1);
      xa.getXAResource().commit(XID, false);
    } finally {
      xa.close();
    }
    try (java.sql.Connection sql = sql();
        Statement statement = sql.createStatement()) {
      try (ResultSet rows = statement.executeQuery("SELECT * FROM things")) {
        for (int n = 1; n <= 3; n++) {
          assertThat(rows.next()).isTrue();
          List<@Nullable Object> row = sqlRow(n);
          for (int i = 0; i < row.size(); i++) {
            Object value = row.get(i);
            Class<?> type = value == null ? Object.class : value.getClass();
            assertThat((Object) rows.getObject(i + 1, type)).isEqualTo(value);
          }
        }
        assertThat(rows.next()).isFalse();
      }
      // This is a duplicate only if keys are still encoded as they were.
      assertThatThrownBy(() -> insert(sql, sqlRow(1)))
          .isInstanceOfSatisfying(
              SQLException.class, e -> assertThat(e.getSQLState()).isEqualTo("23505"));
    }
  }

  /** A scan finds what should not be there. A read by key finds a row on the wrong shard. */
  private static <K extends Comparable<K>, V> void checkRows(
      Connection c, Table<K, V> table, Map<K, V> rows) {
    c.beginReadOnly();
    List<Map.Entry<K, V>> scanned = new ArrayList<>();
    c.scan(table, Range.all()).forEach(scanned::add);
    assertThat(scanned).as(table.name()).isEqualTo(List.copyOf(new TreeMap<>(rows).entrySet()));
    rows.forEach((key, value) -> assertThat(c.read(table, key)).isEqualTo(value));
    c.commit();
  }

  /** Row 2 has NULL wherever it can. */
  private static List<@Nullable Object> sqlRow(int n) {
    List<@Nullable Object> row = new ArrayList<>();
    for (Map.Entry<String, Object> typed : SQL_VALUES) {
      row.add(typed.getValue());
      row.add(n == 2 ? null : typed.getValue());
    }
    row.add(n);
    return row;
  }

  private static void insert(java.sql.Connection sql, List<@Nullable Object> row)
      throws SQLException {
    String marks = String.join(", ", Collections.nCopies(row.size(), "?"));
    try (PreparedStatement insert =
        sql.prepareStatement("INSERT INTO things VALUES (" + marks + ")")) {
      for (int i = 0; i < row.size(); i++) {
        insert.setObject(i + 1, row.get(i));
      }
      insert.executeUpdate();
    }
  }

  private java.sql.Connection sql() throws SQLException {
    return dataSource().getConnection();
  }

  private OptimeDataSource dataSource() {
    return new OptimeDataSource("jdbc:" + url("root", "sql"));
  }

  private RawClient raw() throws IOException {
    RawClient raw = new RawClient(server);
    raw.welcome = (Reply.Welcome) raw.ask(0, Logins.hello("root", password("root"), "main"));
    return raw;
  }

  private String url(String user, String database) {
    String login = user + ":" + password(user).replace(" ", "%20");
    return "optime://" + login + "@127.0.0.1:" + server.port() + "/" + database;
  }

  private static Codec<String> hex(String name) {
    return Codec.of(name, HexFormat.of()::parseHex, HexFormat.of()::formatHex);
  }
}
