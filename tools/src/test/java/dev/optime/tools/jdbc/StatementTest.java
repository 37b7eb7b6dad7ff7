package dev.optime.tools.jdbc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.optime.Codec;
import dev.optime.Table;
import java.io.StringReader;
import java.math.BigDecimal;
import java.sql.BatchUpdateException;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.Date;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLDataException;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.sql.SQLIntegrityConstraintViolationException;
import java.sql.SQLSyntaxErrorException;
import java.sql.Statement;
import java.sql.Timestamp;
import java.sql.Types;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.util.Arrays;
import java.util.Calendar;
import java.util.GregorianCalendar;
import java.util.List;
import java.util.TimeZone;
import java.util.UUID;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class StatementTest extends JdbcFixture {
  private Connection c;
  private Statement s;

  @BeforeEach
  void connect() throws SQLException {
    c = DriverManager.getConnection(bank());
    s = c.createStatement();
  }

  @AfterEach
  void close() throws SQLException {
    c.close();
  }

  @Test
  void valuesOfEveryTypeComeBack() throws Exception {
    s.execute(
        "CREATE TABLE t (id UUID PRIMARY KEY, n SMALLINT, d DECIMAL(9, 2), f DOUBLE,"
            + " b BOOLEAN, s TEXT, x VARBINARY, born DATE, seen TIMESTAMP)");
    Object[] values = {
      UUID.randomUUID(),
      300,
      new BigDecimal("12.50"),
      1e300,
      true,
      "'); DROP TABLE t; --",
      new byte[] {0, -1},
      Date.valueOf("2024-02-29"),
      Timestamp.valueOf("2024-02-29 12:00:01.5")
    };
    update(c, "INSERT INTO t VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", values);
    ResultSet rows = s.executeQuery("SELECT * FROM t");
    assertState("24000", () -> rows.getObject(1));
    assertThat(rows.next()).isTrue();
    for (int i = 0; i < values.length; i++) {
      assertThat(rows.getObject(i + 1)).isEqualTo(values[i]);
      assertThat(rows.getMetaData().getColumnClassName(i + 1))
          .isEqualTo(values[i].getClass().getName());
    }
    assertThat(rows.getString("N")).isEqualTo("300");
    assertThat(rows.getDouble("d")).isEqualTo(12.5);
    assertThat(rows.getInt("b")).isEqualTo(1);
    assertThat(rows.getObject("born", LocalDate.class)).isEqualTo("2024-02-29");
    assertThat(rows.getBinaryStream("x")).hasBinaryContent(new byte[] {0, -1});
    assertState("22003", SQLDataException.class, () -> rows.getByte("n"));
    assertState("22003", () -> rows.getFloat("f"));
    assertState("22018", () -> rows.getLong("s"));
    assertState("22018", () -> rows.getObject("n", List.class));
    assertState("07009", () -> rows.getObject(10));
    assertState("42S22", () -> rows.getObject("nothing"));
    assertState("HYC00", SQLFeatureNotSupportedException.class, rows::previous);

    s.execute("UPDATE t SET n = NULL");
    ResultSet nulls = s.executeQuery("SELECT n FROM t");
    assertThat(rows.isClosed()).isTrue();
    assertThat(nulls.next()).isTrue();
    assertThat(nulls.getInt(1)).isZero();
    assertThat(nulls.wasNull()).isTrue();
    assertThat(nulls.getObject(1, Integer.class)).isNull();
  }

  @Test
  void aCalendarGivesTheZoneAndParametersAreCopied() throws Exception {
    s.execute("CREATE TABLE t (seen TIMESTAMP PRIMARY KEY, x VARBINARY, s TEXT)");
    Calendar tokyo = new GregorianCalendar(TimeZone.getTimeZone("Asia/Tokyo"));
    Timestamp instant = Timestamp.from(Instant.parse("2024-01-01T20:00:00.25Z"));
    byte[] bytes = {1};
    PreparedStatement insert = c.prepareStatement("INSERT INTO t VALUES (?, ?, ?)");
    insert.setTimestamp(1, instant, tokyo);
    insert.setBytes(2, bytes);
    bytes[0] = 2;
    assertState("07001", insert::execute);
    assertState("22023", () -> insert.setCharacterStream(3, new StringReader("ab"), 3));
    assertState("22018", () -> insert.setObject(3, new Object()));
    insert.setCharacterStream(3, new StringReader("abc"), 2);
    assertThat(insert.executeUpdate()).isEqualTo(1);

    ResultSet rows = s.executeQuery("SELECT * FROM t");
    assertThat(rows.next()).isTrue();
    assertThat(rows.getObject(1, LocalDateTime.class)).isEqualTo("2024-01-02T05:00:00.25");
    assertThat(rows.getTimestamp(1, tokyo)).isEqualTo(instant);
    assertThat(rows.getBytes(2)).containsExactly(1);
    assertThat(rows.getString(3)).isEqualTo("ab");
  }

  @Test
  void aRefusedStatementLeavesTheTransactionUsable() throws Exception {
    c.setAutoCommit(false);
    update(c, ADD, 1, 1);
    assertState(
        "23505",
        SQLIntegrityConstraintViolationException.class,
        () -> s.execute("INSERT INTO accounts VALUES (3, 0), (1, 0)"));
    assertState("42000", SQLSyntaxErrorException.class, () -> s.execute("SELEKT 1"));
    assertState("42S02", () -> s.execute("SELECT * FROM nothing"));
    assertState("07005", () -> s.executeQuery("DELETE FROM accounts"));
    assertState("07003", () -> s.executeUpdate("SELECT 1"));
    c.commit();
    assertThat(balances(c)).containsExactly(101L, 100L);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aBatchReportsTheEntriesThatStand(boolean autoCommit) throws Exception {
    c.setAutoCommit(autoCommit);
    s.addBatch("UPDATE accounts SET balance = 7");
    s.addBatch("DELETE FROM accounts WHERE id = 9");
    assertThat(s.executeBatch()).containsExactly(2, 0);
    assertThat(s.executeBatch()).isEmpty();

    PreparedStatement insert = c.prepareStatement("INSERT INTO accounts VALUES (?, 0)");
    for (int id : new int[] {3, 1, 4}) {
      insert.setInt(1, id);
      insert.addBatch();
    }
    BatchUpdateException failure =
        catchThrowableOfType(BatchUpdateException.class, insert::executeBatch);
    assertThat(failure.getSQLState()).isEqualTo("23505");
    assertThat(failure.getMessage()).contains("entry 2");
    assertThat(failure.getUpdateCounts()).isEqualTo(autoCommit ? new int[0] : new int[] {1});
    c.setAutoCommit(true);
    assertThat(balances(c)).isEqualTo(autoCommit ? List.of(7L, 7L) : List.of(7L, 7L, 0L));
  }

  @Test
  void aLongResultKeepsItsSnapshotUnderAutoCommit() throws Exception {
    PreparedStatement insert = c.prepareStatement("UPSERT INTO accounts VALUES (?, 100)");
    for (int id = 1; id <= 500; id++) {
      insert.setInt(1, id);
      insert.addBatch();
    }
    insert.executeBatch();
    s.setFetchSize(10);
    ResultSet rows = s.executeQuery("SELECT * FROM accounts");
    update(c, "UPDATE accounts SET balance = 0");
    assertThat(column(rows, "balance")).hasSize(500).containsOnly("100");
    assertThat(rows.isAfterLast()).isTrue();

    c.setAutoCommit(false);
    ResultSet cut = s.executeQuery("SELECT * FROM accounts");
    c.commit();
    assertState("24000", () -> column(cut, "id"));

    s.setMaxRows(15);
    s.closeOnCompletion();
    try (ResultSet few = s.executeQuery("SELECT * FROM accounts")) {
      assertThat(column(few, "id")).hasSize(15);
    }
    assertThat(s.isClosed()).isTrue();
  }

  @Test
  void aPreparedStatementDescribesItself() throws Exception {
    PreparedStatement query = c.prepareStatement("SELECT balance AS b FROM accounts WHERE id = ?");
    ResultSetMetaData result = query.getMetaData();
    assertThat(result.getColumnLabel(1)).isEqualTo("b");
    assertThat(result.getColumnName(1)).isEqualTo("balance");
    assertThat(result.getColumnType(1)).isEqualTo(Types.BIGINT);
    assertThat(result.isNullable(1)).isEqualTo(ResultSetMetaData.columnNoNulls);
    assertThat(query.getParameterMetaData().getParameterCount()).isEqualTo(1);
    assertThat(query.getParameterMetaData().getParameterType(1)).isEqualTo(Types.INTEGER);
  }

  @Test
  void theMetaDataListsTablesColumnsAndKeys() throws Exception {
    s.execute("CREATE TABLE a_b (z INT, y VARCHAR(9), x DECIMAL(5, 2), PRIMARY KEY (z, y))");
    c.unwrap(dev.optime.Connection.class).write(Table.of("a+b", Codec.STRING, Codec.LONG), "k", 1L);
    DatabaseMetaData meta = c.getMetaData();
    assertThat(column(meta.getTables(null, null, "%", null), "TABLE_NAME"))
        .containsExactly("a+b", "a_b", "accounts");
    assertThat(column(meta.getTables("", "%", "a_b", null), "TABLE_NAME")).hasSize(2);
    assertThat(column(meta.getTables(null, null, "a\\_b", null), "TABLE_NAME")).hasSize(1);
    assertThat(column(meta.getTables(null, null, "%c%s", null), "TABLE_NAME")).hasSize(1);
    assertThat(meta.getTables(null, "other", "%", null).next()).isFalse();
    assertThat(meta.getTables(null, null, "%", new String[] {"VIEW"}).next()).isFalse();
    assertThat(column(meta.getColumns(null, null, "a+b", "%"), "COLUMN_NAME"))
        .containsExactly("k", "v");
    assertThat(column(meta.getColumns(null, null, "a\\_b", null), "COLUMN_SIZE"))
        .containsExactly("10", "9", "5");
    assertThat(column(meta.getColumns(null, null, "a\\_b", null), "IS_NULLABLE"))
        .containsExactly("NO", "NO", "YES");
    assertThat(column(meta.getPrimaryKeys(null, null, "a_b"), "KEY_SEQ")).containsExactly("2", "1");
    assertThat(column(meta.getIndexInfo(null, null, "a_b", true, true), "COLUMN_NAME"))
        .containsExactly("z", "y");
    List<String> types = column(meta.getTypeInfo(), "TYPE_NAME");
    assertThat(types).hasSize(12);
    for (String type : types) {
      s.execute("CREATE TABLE t" + type + " (k INT PRIMARY KEY, v " + type + ")");
    }
  }

  @Test
  void noQuestionToTheMetaDataFails() throws Exception {
    for (var method : DatabaseMetaData.class.getDeclaredMethods()) {
      Object[] arguments =
          Arrays.stream(method.getParameterTypes())
              .map(type -> type == int.class ? (Object) 0 : type == boolean.class ? false : null)
              .toArray();
      assertThat(method.invoke(c.getMetaData(), arguments)).as(method.getName()).isNotNull();
    }
  }
}
