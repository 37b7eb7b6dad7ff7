package dev.optime.sql;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ParserTest {
  /** The caret marks where the error must point. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "^",
        "^ALTER TABLE t ADD c INT",
        "SELECT * FROM a ^JOIN b ON a.id = b.id",
        "SELECT * FROM a x ^LEFT JOIN b",
        "SELECT * FROM a^, b",
        "SELECT * FROM t WHERE a = 1 ^OR a = 2",
        "SELECT * FROM t WHERE (a = 1 ^OR a = 2)",
        "SELECT * FROM t WHERE a IN (^SELECT a FROM u)",
        "SELECT * FROM t WHERE a IN (^)",
        "SELECT * FROM t WHERE a ^LIKE 'x%'",
        "SELECT * FROM ^(SELECT 1)",
        "SELECT a FROM t ^GROUP BY a",
        "SELECT ^DISTINCT a FROM t",
        "SELECT ^MAX(a) FROM t",
        "SELECT 1 ^UNION SELECT 2",
        "SELECT 1; ^SELECT 2",
        "SELECT a, ^FROM t",
        "INSERT INTO t ^SELECT 1",
        "INSERT INTO t VALUES (1) ^ON CONFLICT DO NOTHING",
        "UPDATE t SET a = 1 ^RETURNING a",
        "DELETE ^t",
        "CREATE ^INDEX i ON t (a)",
        "CREATE TABLE ^t (a INT)",
        "CREATE TABLE t (a ^JSON PRIMARY KEY)",
        "CREATE TABLE t (a INT PRIMARY KEY, b INT ^DEFAULT 0)",
        "CREATE TABLE t (a INT PRIMARY KEY, b INT ^PRIMARY KEY)",
        "CREATE TABLE t (a INT PRIMARY KEY, ^UNIQUE (a))",
        "CREATE TABLE t (a DECIMAL(2, ^3) PRIMARY KEY)",
        "DROP TABLE a^, b"
      })
  void whatIsNotSupportedIsPointedAt(String marked) {
    assertThat(refusal(marked, "42000")).hasMessageContaining("Supported: ");
  }

  @Test
  void otherFaultsArePointedAt() {
    refusal("SELECT ^'it''s", "42000");
    refusal("SELECT ^\"a", "42000");
    refusal("SELECT ^\"\"", "42000");
    refusal("SELECT 1 ^/* a /* b */", "42000");
    refusal("SELECT ^0x1F", "42000");
    refusal("SELECT ^X'abc'", "42000");
    refusal("SELECT ^DATE '2023-02-29'", "22007");
    refusal("SELECT ^UUID '1-1-1-1-1'", "22018");
    refusal("SELECT ^1e999", "22003");
    refusal("CREATE TABLE t (a INT PRIMARY KEY, ^A INT)", "42S21");
    refusal("CREATE TABLE t (a INT, PRIMARY KEY (^b))", "42S22");
    assertThat(refusal("SELECT *\r\n  FROM a\n  ^JOIN b", "42000"))
        .hasMessageStartingWith("at line 3, column 3: expected the end of the statement but found");
  }

  @Test
  void sizeAndDepthAreBounded() {
    int many = 100_000;
    for (String text :
        new String[] {
          "SELECT " + "(".repeat(many) + "1" + ")".repeat(many),
          "SELECT 1 WHERE " + "(".repeat(many),
          "SELECT " + "- ".repeat(many) + "a",
          "SELECT 1" + "+1".repeat(many),
          "SELECT 1" + ",1".repeat(Lexer.MAX_TOKENS),
          " ".repeat(Command.MAX_LENGTH + 1)
        }) {
      assertThat(error(text).state()).isEqualTo("54000");
    }
    assertThat(error("SELECT " + "9".repeat(many)).state()).isEqualTo("22003");
    assertThat(error("SELECT 1e999999999").state()).isEqualTo("22003");
  }

  @Test
  void onlyBareQuestionMarksAreParameters() {
    Command command = Command.parse("select '?', \"?\", ? /* ? */ from t where a = ? -- ?");
    assertThat(command.parameterCount()).isEqualTo(2);
    assertThat(command.isReadOnly()).isTrue();
    assertThat(Command.parse("SELECT a FROM t FOR UPDATE").isReadOnly()).isFalse();
    assertThat(Command.parse("SELECT 1").usesTable()).isFalse();
    assertThat(Command.parse("DELETE FROM t").isQuery()).isFalse();
  }

  @Test
  void damagedTextParsesOrIsRefusedWithinItsLength() {
    long seed = Long.getLong("seed", 1);
    Random random = new Random(seed);
    String[] texts = {
      "SELECT t.*, -1.5e3 AS \"x\" FROM t WHERE (a + 1) * 2 NOT IN (?, X'00') ORDER BY a LIMIT 1;",
      "CREATE TABLE IF NOT EXISTS t (a DECIMAL(5, 2) NOT NULL, CONSTRAINT p PRIMARY KEY (a))",
      "UPSERT INTO t (a) VALUES (DATE '2020-01-01'), ('it''s') /* done */"
    };
    for (int i = 0; i < 5000; i++) {
      StringBuilder text = new StringBuilder(texts[i % texts.length]);
      int at = random.nextInt(text.length());
      char other = text.charAt(random.nextInt(text.length()));
      text.replace(at, at + random.nextInt(i % 2 == 0 ? 3 : 99), String.valueOf(other));
      try {
        assertThat(Command.parse(text.toString()).syntax).isNotNull();
      } catch (SqlError e) {
        assertThat(e.position()).as("seed %d: %s", seed, text).isBetween(1, text.length() + 1);
      }
    }
  }

  private static SqlError refusal(String marked, String state) {
    SqlError error = error(marked.replace("^", ""));
    assertThat(error.state()).as(error.getMessage()).isEqualTo(state);
    assertThat(error.position()).as(error.getMessage()).isEqualTo(marked.indexOf('^') + 1);
    return error;
  }

  private static SqlError error(String text) {
    return catchThrowableOfType(SqlError.class, () -> Command.parse(text));
  }
}
