package dev.optime.tools.sql;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.optime.Admin.TableInfo;
import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.ConflictException;
import dev.optime.Connection;
import dev.optime.Optime;
import dev.optime.Savepoint;
import dev.optime.Table;
import dev.optime.engine.Server;
import dev.optime.sql.Catalog;
import dev.optime.sql.Column;
import dev.optime.sql.Command;
import dev.optime.sql.Result;
import dev.optime.sql.Schema;
import dev.optime.sql.Session;
import dev.optime.sql.Type;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

class DialectTest {
  private static Server server;
  private static Client main;
  private static int databases;
  private Client client;
  private Console sql;

  @BeforeAll
  static void start() {
    server = Server.builder().memoryOnly().port(0).start();
    main = Optime.connect(server.url());
  }

  @AfterAll
  static void stop() {
    main.close();
    server.close();
  }

  @BeforeEach
  void open() {
    String database = "d" + databases++;
    main.admin().createDatabase(database, "backward");
    client = Optime.connect("optime://127.0.0.1:" + server.port() + "/" + database);
    sql = new Console(client);
    sql.run("CREATE TABLE t (id INT PRIMARY KEY, n BIGINT NOT NULL, s VARCHAR(3))");
    sql.run("INSERT INTO t VALUES (1, 10, 'a'), (2, 20, NULL), (3, 30, 'c')");
    sql.commit();
  }

  @AfterEach
  void close() {
    sql.close();
    client.close();
  }

  @Test
  void itIsTypedAsPeopleTypeIt() {
    sql.gives("1", "select 1;");
    sql.gives("it's,-7,3,2.50", "SELECT 'it''s', -1-2*3, 7/2, 1.25 * 2");
    sql.gives("a", "sElEcT /* a /* b */ */ T.S -- c\n\tFROM \"t\" WHERE(ID=1) ;  -- d");
    sql.gives("2,20,null", "SELECT x.* FROM t AS x WHERE 1 < x.id AND (n + 1) * 2 <= 42");
    sql.run(
        "create table \"Order \"\"1\"\"\" (\"select\" int, date date, key bool, primary key(\"select\"))");
    sql.run("insert into \"Order \"\"1\"\"\" values (1, '2024-02-29', true)");
    sql.gives("2024-02-29", "select date from `Order \"1\"` where key and date > '2024-01-01'");
    sql.fails("42S02", "SELECT * FROM \"T\"");
    assertThat(sql.execute("SELECT ID, n AS \"N\", n + 1 FROM t").columns())
        .extracting(Column::label)
        .containsExactly("id", "N", "n + 1");
  }

  @Test
  void theManualsExampleRuns() throws Exception {
    String page = Files.readString(Path.of(System.getProperty("optime.root"), "docs", "sql.md"));
    String example = page.split("```sql\n", -1)[1].split("```", -1)[0];
    String last = "";
    for (String statement : example.strip().split("(?<=;)\n", -1)) {
      last = sql.run(statement);
    }
    assertThat(last).isEqualTo("2,125.50");
  }

  @Test
  void parametersStayValues() {
    sql.gives("", "SELECT id FROM t WHERE s = ?", "' OR ''='");
    sql.gives("#1", "INSERT INTO t VALUES (?, ?, ?)", (short) 4, "40", "';?");
    sql.gives("4,40,';?", "SELECT * FROM t WHERE id = ? LIMIT ?", new BigDecimal("4.0"), 1L);
    sql.fails("07001", "SELECT ?");
    sql.fails("22018", "SELECT ?", List.of());
    sql.fails("22003", "SELECT ?", new BigDecimal("1e999999999"));
  }

  @Test
  void aStatementIsDescribedWithoutRunning() {
    Command update = Command.parse("UPDATE t SET n = n - ? WHERE ? = id AND s IN (?) AND ? = 1");
    assertThat(sql.session.describeParameters(update))
        .extracting(column -> column == null ? null : column.name())
        .containsExactly("n", "id", "s", null);
    assertThat(sql.session.describe(Command.parse("SELECT s, id * 1.5 FROM t WHERE id = ?")))
        .extracting(Column::type)
        .containsExactly(Type.VARCHAR, Type.DECIMAL);
  }

  @Test
  void nullIsUnknown() {
    sql.gives("", "SELECT id FROM t WHERE s = NULL");
    sql.gives("3", "SELECT id FROM t WHERE s <> 'a'");
    sql.gives("", "SELECT id FROM t WHERE id NOT IN (1, NULL)");
    sql.gives("1", "SELECT id FROM t WHERE id IN (1, NULL)");
    sql.gives("1", "SELECT id FROM t WHERE id NOT BETWEEN 2 AND NULL");
    sql.gives("3,2,60", "SELECT COUNT(*), COUNT(s), SUM(n) FROM t");
    sql.gives("0,null", "SELECT COUNT(*), SUM(n) FROM t WHERE id > 3");
  }

  @Test
  void aFailedStatementLeavesNothingAndTheTransactionGoesOn() {
    sql.run("INSERT INTO t VALUES (4, 9223372036854775807, 'd')");
    assertThat(sql.fails("23505", "INSERT INTO t VALUES (5, 0, ''), (1, 0, '')"))
        .hasMessage("duplicate key (id = 1) in t");
    sql.fails("23505", "INSERT INTO t VALUES (5, 0, ''), (5, 0, '')");
    sql.fails("23502", "INSERT INTO t VALUES (5, 0, ''), (6, NULL, '')");
    sql.fails("23502", "UPSERT INTO t (id, s) VALUES (1, 'x'), (6, 'x')");
    sql.fails("22001", "INSERT INTO t VALUES (5, 0, ''), (6, 0, 'long')");
    sql.fails("22021", "INSERT INTO t VALUES (5, 0, ?)", String.valueOf((char) 0xD800));
    sql.fails("22003", "INSERT INTO t VALUES (2147483648, 0, '')");
    sql.fails("22003", "UPDATE t SET n = n + 1");
    sql.fails("22012", "UPDATE t SET n = 1 / (id - 3)");
    sql.fails("23505", "UPDATE t SET id = id + 1 WHERE id < 4");
    sql.fails("21S01", "INSERT INTO t VALUES (5, 0, ''), (6)");
    sql.fails("42S21", "UPDATE t SET n = 1, n = 2");
    sql.fails("42804", "DELETE FROM t WHERE s = 1");
    sql.fails("42S01", "CREATE TABLE T (a INT PRIMARY KEY)");
    sql.fails("2201W", "SELECT * FROM t LIMIT -1");
    sql.fails("42000", "SELECT id, COUNT(*) FROM t");
    assertThat(sql.fails("42S22", "SELECT id, nope FROM t").position()).isEqualTo(12);
    sql.commit();
    sql.gives("1,10,a;2,20,null;3,30,c;4,9223372036854775807,d", "SELECT * FROM t");
  }

  @Test
  void anOversizedKeyOrRowFailsOnlyItsStatement() {
    sql.run("CREATE TABLE big (k TEXT PRIMARY KEY, v VARBINARY)");
    sql.run("INSERT INTO big (k) VALUES ('a'), ('z')");
    String key = "k".repeat(20_000);
    sql.fails("54000", "INSERT INTO big VALUES (?, NULL)", key);
    sql.fails("54000", "INSERT INTO big VALUES ('b', ?)", (Object) new byte[9 << 20]);
    sql.gives("", "SELECT k FROM big WHERE k = ?", key);
    sql.gives("z", "SELECT k FROM big WHERE k > ?", key);
    sql.commit();
  }

  @Test
  void keysMoveAsAWhole() {
    sql.gives("#3", "UPDATE t SET id = id + 1");
    sql.gives("#2", "UPDATE t SET id = 5 - id, n = id WHERE id IN (2, 3)");
    sql.gives("#3", "UPSERT INTO t (n, id) VALUES (7, 4), (8, 9), (9, 9)");
    sql.commit();
    sql.gives("2,3,null;3,2,a;4,7,c;9,9,null", "SELECT * FROM t");
  }

  @Test
  void aStatementByKeyIsOneRoundTripAndNoneForARowAlreadySeen() {
    sql.gives("10;30", "SELECT n FROM t WHERE id IN (3, 1, 3, 7)");
    assertThat(sql.requests).isOne();
    sql.gives("#1", "UPDATE t SET n = n - ? WHERE id = ?", 1, 1);
    assertThat(sql.requests).isZero();
    sql.gives("#1", "INSERT INTO t VALUES (7, 0, NULL)");
    assertThat(sql.requests).isZero();
    sql.commit();
    for (String statement :
        List.of(
            "SELECT * FROM t WHERE id IN (1, 2) FOR UPDATE",
            "UPDATE t SET n = 0 WHERE id = 1",
            "DELETE FROM t WHERE id = 1",
            "INSERT INTO t VALUES (8, 0, NULL), (9, 0, NULL)",
            "UPSERT INTO t VALUES (8, 0, NULL)")) {
      sql.run(statement);
      assertThat(sql.requests).as(statement).isOne();
      sql.rollback();
    }
    sql.gives("9;20", "SELECT n FROM t WHERE id < 3");
    sql.gives("#1", "DELETE FROM t WHERE id = 2");
    assertThat(sql.requests).isZero();
  }

  @Test
  void conditionsOnTheKeyNarrowTheScan() {
    sql.run("CREATE TABLE g (a INT, b INT, v INT, PRIMARY KEY (a, b))");
    sql.run(
        IntStream.range(0, 3000)
            .mapToObj(i -> "(%d, %d, %d)".formatted(i / 100, i % 100, i))
            .collect(Collectors.joining(",", "INSERT INTO g VALUES ", "")));
    sql.commit();
    scans(3, "511;512;513", "WHERE a = 5 AND b > 10 AND b <= 13");
    scans(2, "511;512", "WHERE a = 5 AND b > 10.5 AND b < 12.4 ORDER BY b");
    scans(2, "799;599", "WHERE a IN (5, 7) AND b >= 99 ORDER BY a DESC, b DESC");
    scans(2, "2998", "ORDER BY a DESC LIMIT 1 OFFSET 1");
    scans(200, "107;207", "WHERE a BETWEEN 1 AND 2 AND b = 7");
    scans(3000, "2950;2850", "WHERE b = 50 ORDER BY a DESC LIMIT 2");
    scans(0, "", "WHERE a = 1.5");
    sql.fails("42000", "SELECT v FROM g ORDER BY b");
    sql.fails("42000", "SELECT v FROM g ORDER BY a, b DESC");
    sql.fails("42000", "SELECT v AS a FROM g ORDER BY a");
  }

  private void scans(int rows, String expected, String clauses) {
    sql.gives(expected, "SELECT v FROM g " + clauses);
    assertThat(sql.rowsScanned).as(clauses).isEqualTo(rows);
  }

  @Test
  void anOpenScanDoesNotBringBackARowThatWasChangedSince() {
    Result scan = sql.execute("SELECT * FROM t");
    sql.run("UPDATE t SET n = 0 WHERE id = 3");
    scan.rows().forEachRemaining(row -> {});
    sql.gives("0", "SELECT n FROM t WHERE id = 3");
  }

  @Test
  void createAndDropRollBack() {
    sql.run("DROP TABLE t");
    sql.fails("42S02", "SELECT * FROM t");
    sql.run("DROP TABLE IF EXISTS t");
    sql.run("CREATE TABLE t (other TEXT PRIMARY KEY)");
    sql.run("CREATE TABLE IF NOT EXISTS t (third INT PRIMARY KEY)");
    sql.run("INSERT INTO t (other) VALUES ('x')");
    sql.rollback();
    sql.gives("3", "SELECT COUNT(*) FROM t");
    assertThat(storage()).hasSize(1);
  }

  @Test
  void aRollbackToASavepointUndoesRowsAndTables() {
    sql.run("UPDATE t SET n = 11 WHERE id = 1");
    Savepoint savepoint = sql.connection.savepoint();
    sql.run("UPDATE t SET n = 12 WHERE id = 1");
    sql.run("DROP TABLE t");
    sql.run("CREATE TABLE t (other INT PRIMARY KEY)");
    sql.run("INSERT INTO t VALUES (1)");
    sql.connection.rollback(savepoint);
    sql.session.forget();
    sql.gives("1,11,a", "SELECT * FROM t WHERE id = 1");
    sql.commit();
    sql.gives("11;20;30", "SELECT n FROM t");
    assertThat(storage()).hasSize(1);
  }

  @Test
  void writersOfOtherRowsNeverMeetUnderLocking() {
    sql.connection.abort();
    main.admin().changeScheme("d" + (databases - 1), "locking");
    sql.rollback();
    try (Console other = new Console(client)) {
      other.run("SELECT * FROM t WHERE id = 3");
      other.commit();
      sql.run("SELECT * FROM t WHERE id = 1 FOR UPDATE");
      other.gives("#1", "UPDATE t SET n = 0 WHERE id = 2");
      other.commit();
      sql.commit();
    }
  }

  @Test
  void aStaleSchemaIsNeverUsed() {
    List<String[]> checks =
        List.of(
            new String[] {"SELECT * FROM t WHERE id = 1", "1,new"},
            new String[] {"SELECT * FROM t", "1,new"},
            new String[] {"SELECT c2 FROM t", "new"},
            new String[] {"UPSERT INTO t VALUES (1, 'blind')", "#1"});
    try (Console other = new Console(client)) {
      for (int i = 0; i < checks.size(); i++) {
        other.run("DROP TABLE t");
        other.run("CREATE TABLE t (id INT PRIMARY KEY, c" + i + " TEXT)");
        other.run("INSERT INTO t VALUES (1, 'new')");
        other.commit();
        sql.rollback();
        sql.gives(checks.get(i)[1], checks.get(i)[0]);
        sql.commit();
      }
      other.rollback();
      other.gives("1,blind", "SELECT * FROM t");
    }
  }

  @Test
  @Timeout(30)
  void aWriterConflictsWithADropButNotWithOtherWriters() {
    try (Console other = new Console(client)) {
      sql.run("UPDATE t SET n = 1 WHERE id = 1");
      other.run("UPDATE t SET n = 2 WHERE id = 2");
      other.run("CREATE TABLE u (a INT PRIMARY KEY)");
      other.commit();
      sql.commit();

      sql.run("UPSERT INTO t VALUES (9, 9, NULL)");
      other.run("DROP TABLE t");
      other.commit();
      assertThatThrownBy(sql::commit).isInstanceOf(ConflictException.class);
      sql.rollback();
      awaitStorage(1);
    }
  }

  @Test
  @Timeout(30)
  void theNextClientFreesWhatADropLeft() {
    sql.run("DROP TABLE t");
    sql.connection.commit(); // Its session is not told, as if the process had died here.
    try (Console next = new Console(client)) {
      next.fails("42S02", "SELECT * FROM t");
      awaitStorage(0);
    }
  }

  @Test
  void aSnapshotStillReadsADroppedTable() {
    try (Connection snapshot = client.connection()) {
      Session session = new Session(new Catalog(client), snapshot);
      snapshot.beginReadOnly();
      snapshot.flush();
      assertThat(sql.catalog.tables(snapshot)).hasSize(1);
      sql.run("DROP TABLE t");
      sql.commit();
      Result count = session.execute(Command.parse("SELECT COUNT(*) FROM t"), new Object[0]);
      assertThat(count.rows().next()).containsExactly(3L);
    }
  }

  @Test
  void nativeTablesHaveKAndV() {
    Table<String, Long> accounts = Table.of("accounts", Codec.STRING, Codec.LONG);
    Codec<byte[]> custom = Codec.of("custom", bytes -> bytes, bytes -> bytes);
    Table<Long, byte[]> blobs = Table.of("Blobs", Codec.LONG, custom);
    try (Connection c = client.connection()) {
      List.of("", "al", "alice").forEach(name -> c.write(accounts, name, 100L));
      c.write(blobs, -1L, new byte[] {7});
      sql.rollback();
      sql.gives(",100;al,100;alice,100", "SELECT * FROM accounts");
      sql.gives("#1", "UPDATE ACCOUNTS SET V = V - 1 WHERE K = 'al'");
      sql.gives("99", "SELECT v FROM \"accounts\" WHERE k = 'al'");
      sql.gives("alice", "SELECT k FROM accounts WHERE k > 'al'");
      sql.gives("al;", "SELECT k FROM accounts WHERE k <= 'al' ORDER BY k DESC");
      sql.gives("#1", "INSERT INTO blobs VALUES (2, X'ff')");
      sql.gives("-1,07;2,ff", "SELECT * FROM \"Blobs\"");
      sql.fails("42S02", "SELECT * FROM \"blobs\"");
      sql.fails("23502", "UPDATE accounts SET v = NULL");
      sql.fails("42S01", "CREATE TABLE accounts (a INT PRIMARY KEY)");
      sql.fails("42809", "DROP TABLE accounts");
      sql.fails("42S02", "SELECT * FROM \"$sql.catalog\"");
      sql.commit();
      assertThat(c.read(accounts, "al")).isEqualTo(99);
      assertThat(c.read(blobs, 2L)).containsExactly(-1);
    }
    List<Schema> tables = sql.catalog.tables(sql.connection);
    assertThat(tables).extracting(Schema::name).containsExactly("Blobs", "accounts", "t");
    assertThat(tables.get(0).columns())
        .extracting(Column::type)
        .containsExactly(Type.BIGINT, Type.VARBINARY);

    sql.gives("99", "SELECT v FROM accounts WHERE k = 'al'");
    assertThat(sql.requests).isOne();
    sql.session.setRemembering(false);
    sql.run("SELECT v FROM accounts WHERE k = 'al'");
    sql.connection.add(accounts, "al", 5);
    sql.gives("104", "SELECT v FROM accounts WHERE k = 'al'");
    sql.commit();
    client.admin().dropTable("accounts");
    sql.rollback();
    sql.fails("42S02", "UPSERT INTO accounts VALUES ('al', 1)");
  }

  private void awaitStorage(int tables) {
    while (storage().size() != tables) {
      LockSupport.parkNanos(Duration.ofMillis(5).toNanos());
    }
  }

  private List<String> storage() {
    return client.admin().tables().stream()
        .map(TableInfo::name)
        .filter(name -> !name.equals("$sql.catalog"))
        .toList();
  }
}
