package dev.optime.sql;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.math.BigDecimal;
import java.time.LocalDate;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.UUID;
import java.util.function.BiFunction;
import org.junit.jupiter.api.Test;

class FormatTest {
  private static final long SEED = Long.getLong("seed", 1);
  private static final int PAIRS = 300;

  @Test
  void keysOfAnyTwoTypesSortAsTheirValuesAndComeBack() {
    for (Type first : Type.values()) {
      for (Type second : Type.values()) {
        checkOrder(first, second, RowFormat::key);
      }
    }
  }

  @Test
  void theCheckCatchesTextThatIsNotEscaped() {
    assertThatThrownBy(
            () ->
                checkOrder(
                    Type.VARCHAR,
                    Type.VARCHAR,
                    (schema, row) -> Values.utf8(row[0] + "\0" + row[1])))
        .isInstanceOf(AssertionError.class);
  }

  @Test
  void rowsKeepEveryValueAndNull() {
    Random random = new Random(SEED);
    for (Type type : Type.values()) {
      Schema schema = schema("a %s, k INT PRIMARY KEY, b %s".formatted(type, type));
      for (int i = 0; i < PAIRS; i++) {
        Object[] row = {i % 3 == 0 ? null : any(type, random), i, any(type, random)};
        assertThat(RowFormat.row(schema, RowFormat.key(schema, row), RowFormat.value(schema, row)))
            .as("seed %d", SEED)
            .isEqualTo(row);
      }
    }
  }

  @Test
  void theStoredBytesStayAsTheyAre() {
    Schema schema = schema("a TEXT, b DECIMAL(4, 2), c INT, d TEXT, PRIMARY KEY (a, b)");
    Object[] row = {"a\0", new BigDecimal("-1.50"), 300, null};
    assertThat(HexFormat.of().formatHex(RowFormat.key(schema, row)))
        .isEqualTo("6100ff0001" + "007ffececaff");
    assertThat(HexFormat.of().formatHex(RowFormat.value(schema, row))).isEqualTo("0101d80400");
  }

  @Test
  void aLaterFormatOrDamageIsRefused() {
    Schema schema = schema("k INT PRIMARY KEY, v DECIMAL(5, 2) NOT NULL");
    byte[] stored = schema.encode();
    assertThat(Schema.decode("t", stored)).isEqualTo(schema);
    stored[0]++;
    assertThatThrownBy(() -> Schema.decode("t", stored)).hasMessageContaining("format 2");
    byte[] key = RowFormat.key(schema, new Object[] {1, null});
    assertThatThrownBy(() -> RowFormat.row(schema, key, new byte[] {2, 0}))
        .hasMessageContaining("format 2");
    assertThatThrownBy(() -> RowFormat.row(schema, key, new byte[] {1, 1}))
        .isInstanceOf(SqlError.class);
  }

  private static void checkOrder(
      Type first, Type second, BiFunction<Schema, Object[], byte[]> key) {
    Random random = new Random(SEED);
    Schema schema = schema("a %s, b %s, PRIMARY KEY (a, b)".formatted(first, second));
    for (int i = 0; i < PAIRS; i++) {
      Object[] one = {any(first, random), any(second, random)};
      Object[] other = {i % 3 == 0 ? one[0] : any(first, random), any(second, random)};
      int order = Integer.signum(compareRows(one, other));
      byte[] bytes = key.apply(schema, one);
      if (Integer.signum(Arrays.compareUnsigned(bytes, key.apply(schema, other))) != order) {
        throw new AssertionError(
            "seed " + SEED + ": " + Arrays.deepToString(new Object[] {one, other}));
      }
      Object[] back = RowFormat.row(schema, RowFormat.key(schema, one), new byte[] {1});
      assertThat(compareRows(back, one)).as("seed %d", SEED).isZero();
    }
  }

  private static int compareRows(Object[] one, Object[] other) {
    return Arrays.compare(one, other, Values::compare);
  }

  private static Schema schema(String columns) {
    return Schema.create((Syntax.Create) Command.parse("CREATE TABLE t (" + columns + ")").syntax);
  }

  private static Object any(Type type, Random random) {
    long number = random.nextLong() >> random.nextInt(64);
    return type.coerce(
        switch (type) {
          case TINYINT -> (byte) number;
          case SMALLINT -> (short) number;
          case INTEGER -> (int) number;
          case BIGINT -> pick(random, number, number, Long.MIN_VALUE, Long.MAX_VALUE);
          case DECIMAL ->
              BigDecimal.valueOf(
                  number % 1200, random.nextInt(7) - 3 + (random.nextInt(9) == 0 ? 300 : 0));
          case DOUBLE ->
              pick(
                  random,
                  Double.longBitsToDouble(random.nextLong()),
                  number / 8.0,
                  -0.0,
                  0.0,
                  Double.NaN,
                  Double.NEGATIVE_INFINITY,
                  Double.MIN_VALUE);
          case BOOLEAN -> random.nextBoolean();
          case VARCHAR -> {
            StringBuilder text = new StringBuilder();
            for (int left = random.nextInt(4); left > 0; left--) {
              text.appendCodePoint((int) pick(random, 0, 0, 1, 0x61, 0xFF, 0xFFFF, 0x1F600));
            }
            yield text.toString();
          }
          case VARBINARY -> {
            byte[] bytes = new byte[random.nextInt(4)];
            for (int i = 0; i < bytes.length; i++) {
              bytes[i] = (byte) (int) pick(random, 0, 1, 0x7F, 0x80, 0xFF);
            }
            yield bytes;
          }
          case DATE -> LocalDate.ofEpochDay(number % 700_000);
          case TIMESTAMP -> LocalDate.EPOCH.atStartOfDay().plusNanos(number);
          case UUID -> new UUID(number, random.nextLong());
        });
  }

  private static Object pick(Random random, Object... choices) {
    return List.of(choices).get(random.nextInt(choices.length));
  }
}
