package dev.optime.tools.sql;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.optime.Client;
import dev.optime.Optime;
import dev.optime.engine.Server;
import dev.optime.sql.SqlError;
import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Types;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Seeded statements give the same rows, counts and classes of error here and on H2. */
class SameAsH2Test {
  private static final long FIRST_SEED = Long.getLong("seed", 1);
  private static final int SEEDS = Integer.getInteger("seeds", 40);
  private static final int STATEMENTS = 150;

  private static Server server;
  private static Client client;

  private final Map<String, Integer> outcomes = new TreeMap<>();
  private Consumer<Console> rollback = Console::rollback;
  private UnaryOperator<String> misread = text -> text;
  private String lostCall = "";

  @BeforeAll
  static void start() {
    server = Server.builder().memoryOnly().port(0).start();
    client = Optime.connect(server.url());
  }

  @AfterAll
  static void stop() {
    client.close();
    server.close();
  }

  @Test
  void randomStatementsAgree() throws SQLException {
    compareAll();
    System.out.println("SQL seeds from " + FIRST_SEED + ": " + outcomes);
    assertThat(outcomes).containsKeys("rows", "no rows", "changes", "!22", "!23", "!42");
  }

  @Test
  void itCatchesABoundThatIsOffByOne() {
    misread = text -> text.replace(" <= ", " < ");
    assertCaught();
  }

  @Test
  void itCatchesADeleteThatIsOnlyRemembered() {
    lostCall = "delete";
    assertCaught();
  }

  @Test
  void itCatchesRowsRememberedPastARollback() {
    rollback =
        console -> {
          console.connection.abort();
          console.connection.begin();
        };
    assertCaught();
  }

  private void assertCaught() {
    assertThatThrownBy(this::compareAll)
        .isInstanceOf(AssertionError.class)
        .hasMessageContaining("differs from H2");
  }

  private void compareAll() throws SQLException {
    for (long seed = FIRST_SEED; seed < FIRST_SEED + SEEDS; seed++) {
      try (Connection h2 = DriverManager.getConnection("jdbc:h2:mem:");
          Console optime = new Console(client)) {
        compare(seed, h2, optime);
      }
    }
  }

  private void compare(long seed, Connection h2, Console optime) throws SQLException {
    Random random = new Random(seed * 0x9E3779B97F4A7C15L);
    RandomStatements statements = new RandomStatements(random);
    String create = statements.create();
    onH2(h2, create, List.of());
    h2.setAutoCommit(false);
    optime.run("DROP TABLE IF EXISTS t");
    optime.run(create);
    optime.commit();
    optime.rollback(); // A transaction that began before the sweep ended could lose to it.
    optime.lostCall = lostCall;
    for (int i = 1; i <= STATEMENTS; i++) {
      String text = i % 25 == 0 ? statements.everything() : statements.next();
      String expected = onH2(h2, text.replace("UPSERT", "MERGE"), statements.parameters);
      assertThat(onOptime(optime, misread.apply(text), statements.parameters))
          .as(
              "seed %d differs from H2 at%n%s%n%s %s",
              seed, create, text, Console.show(statements.parameters.toArray()))
          .isEqualTo(expected);
      outcomes.merge(kind(expected), 1, Integer::sum);
      int dice = random.nextInt(30);
      if (dice < 6) {
        h2.commit();
        optime.commit();
      } else if (dice == 6) {
        h2.rollback();
        rollback.accept(optime);
      }
    }
  }

  private static String kind(String outcome) {
    if (outcome.startsWith("!")) {
      return outcome;
    }
    return outcome.equals("[]") || outcome.equals("#0")
        ? "no rows"
        : outcome.startsWith("#") ? "changes" : "rows";
  }

  private static String onOptime(Console optime, String text, List<Object> parameters) {
    try {
      var result = optime.execute(text, parameters.toArray());
      List<String> rows = new ArrayList<>();
      result.rows().forEachRemaining(row -> rows.add(Console.show(row)));
      return result.updateCount() < 0 ? rows.toString() : "#" + result.updateCount();
    } catch (SqlError e) {
      return "!" + e.state().substring(0, 2);
    }
  }

  private static String onH2(Connection h2, String text, List<Object> parameters) {
    try (PreparedStatement statement = h2.prepareStatement(text)) {
      for (int i = 0; i < parameters.size(); i++) {
        statement.setObject(i + 1, parameters.get(i));
      }
      if (!statement.execute()) {
        return "#" + statement.getUpdateCount();
      }
      List<String> rows = new ArrayList<>();
      try (ResultSet found = statement.getResultSet()) {
        while (found.next()) {
          Object[] row = new Object[found.getMetaData().getColumnCount()];
          for (int i = 0; i < row.length; i++) {
            row[i] = value(found, i + 1);
          }
          rows.add(Console.show(row));
        }
      }
      return rows.toString();
    } catch (SQLException e) {
      return "!" + e.getSQLState().substring(0, 2);
    }
  }

  private static Object value(ResultSet row, int column) throws SQLException {
    if (row.getMetaData().getColumnTypeName(column).equals("DECFLOAT")) {
      BigDecimal sum = row.getBigDecimal(column); // H2 sums doubles in a wider type.
      return sum == null ? null : sum.doubleValue();
    }
    return switch (row.getMetaData().getColumnType(column)) {
      case Types.DATE -> row.getObject(column, LocalDate.class);
      case Types.TIMESTAMP -> row.getObject(column, LocalDateTime.class);
      default -> row.getObject(column);
    };
  }
}
