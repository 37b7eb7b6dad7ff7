package dev.optime.tools.sql;

import java.math.BigDecimal;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.UUID;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A random table and statements on it. Values come from small pools so that they meet. A statement
 * has at most one class of fault, since SQL does not say which of several is reported.
 */
final class RandomStatements {
  /**
   * A type, values that fit it, values that lie between or beyond those, and one that it refuses.
   */
  private record Kind(String type, boolean numeric, List<?> values, List<?> near, Object bad) {}

  private record Field(String name, Kind kind) {}

  private static final List<?> NEAR_NUMBERS =
      List.of(decimal("0.5"), decimal("-1.5"), decimal("2.0"), 1.25, 3_000_000_000L, -129);

  private static final List<Kind> KINDS =
      List.of(
          new Kind("TINYINT", true, List.of(-128, -1, 0, 1, 2, 127), NEAR_NUMBERS, 128),
          new Kind("SMALLINT", true, List.of(-32768, -2, 0, 1, 255, 256), NEAR_NUMBERS, "x"),
          new Kind(
              "INT", true, List.of(-7, -1, 0, 1, 2, 3, Integer.MAX_VALUE), NEAR_NUMBERS, 1L << 31),
          new Kind(
              "BIGINT",
              true,
              List.of(Long.MIN_VALUE, -1L, 0L, 1L, 2L, Long.MAX_VALUE),
              NEAR_NUMBERS,
              decimal("9223372036854775808")),
          new Kind(
              "DECIMAL(5, 2)",
              true,
              Stream.of("-10", "-1.05", "-1", "0", "0.005", "1.5", "10", "999.99")
                  .map(BigDecimal::new)
                  .toList(),
              NEAR_NUMBERS,
              1000),
          new Kind(
              "DOUBLE PRECISION",
              true,
              List.of(-1024.0, -0.5, 0.0, 0.25, 1.0, 4096.0),
              NEAR_NUMBERS,
              "x"),
          new Kind("BOOLEAN", false, List.of(false, true), List.of(true), "maybe"),
          new Kind(
              "VARCHAR(3)",
              false,
              List.of("", "a", "a\0", "a\0b", "ab", "B", "é", "'?"),
              List.of("a ", "abcd"),
              "abcd"),
          new Kind(
              "VARBINARY(2)",
              false,
              Stream.of("", "00", "0000", "00ff", "7f", "ff", "ffff")
                  .map(HexFormat.of()::parseHex)
                  .toList(),
              List.of(new byte[3]),
              new byte[3]),
          new Kind(
              "DATE",
              false,
              Stream.of("1969-12-31", "1970-01-01", "2024-02-29", "9999-12-31")
                  .map(LocalDate::parse)
                  .toList(),
              List.of(LocalDateTime.parse("1970-01-01T12:00"), "2024-02-29"),
              "2023-02-29"),
          new Kind(
              "TIMESTAMP(3)",
              false,
              Stream.of(
                      "1969-12-31T23:59:59.9996",
                      "1969-12-31T23:59:59.5",
                      "1970-01-01T00:00:01",
                      "2024-02-29T01:02:03.004")
                  .map(LocalDateTime::parse)
                  .toList(),
              List.of(LocalDate.EPOCH, LocalDateTime.parse("2024-02-29T01:02:03.0041")),
              "noon"),
          new Kind(
              "UUID",
              false,
              List.of(new UUID(0, 0), new UUID(0, -1), new UUID(1, 1), new UUID(-1, -1)),
              List.of(new UUID(1, 0).toString()),
              "x"));

  /** The parameters of the last statement. */
  final List<Object> parameters = new ArrayList<>();

  private final Random random;
  private final List<Field> fields = new ArrayList<>();
  private final List<Field> key;

  RandomStatements(Random random) {
    this.random = random;
    int keyColumns = 1 + random.nextInt(3);
    for (int i = keyColumns + 1 + random.nextInt(3); i > 0; i--) {
      fields.add(new Field("c" + i, pick(KINDS)));
    }
    key = List.copyOf(fields.subList(0, keyColumns));
    Collections.shuffle(fields, random);
  }

  String create() {
    return fields.stream()
        .map(f -> f.name + " " + f.kind.type + (oneIn(5) ? " NOT NULL" : ""))
        .collect(
            Collectors.joining(", ", "CREATE TABLE t (", ", PRIMARY KEY (" + names(key) + "))"));
  }

  String everything() {
    parameters.clear();
    return "SELECT * FROM t ORDER BY " + names(key);
  }

  String next() {
    parameters.clear();
    return switch (random.nextInt(12)) {
      case 0, 1 -> insert("INSERT");
      case 2, 3 ->
          oneIn(5) ? "INSERT INTO t VALUES " + row(fields, pick(fields)) : insert("UPSERT");
      case 4, 5 -> update();
      case 6 -> "DELETE FROM t WHERE " + condition() + " AND " + condition();
      case 7 -> "SELECT " + some(2, ", ", this::aggregate) + " FROM t" + where();
      default -> select();
    };
  }

  private String insert(String verb) {
    List<Field> named = new ArrayList<>(fields);
    boolean listed = oneIn(3);
    if (listed) {
      Collections.shuffle(named, random);
      named.removeIf(field -> !key.contains(field) && oneIn(3));
    }
    String start = verb + " INTO t " + (listed ? "(" + names(named) + ")" : "") + " VALUES ";
    return start + some(3, ", ", () -> row(named, null));
  }

  private String row(List<Field> named, Field bad) {
    List<String> values = new ArrayList<>();
    for (Field field : named) {
      boolean absent = bad == null && oneIn(key.contains(field) ? 60 : 8);
      values.add(
          show(field.equals(bad) ? field.kind.bad : absent ? null : pick(field.kind.values)));
    }
    return "(" + String.join(", ", values) + ")";
  }

  private String update() {
    Field field = pick(fields);
    String value =
        field.kind.numeric && oneIn(2)
            ? field.name + pick(List.of(" + ", " - ", " * ")) + pick(List.of("1", "2", "-1", "1.5"))
            : show(oneIn(10) ? null : pick(field.kind.values));
    return "UPDATE t SET " + field.name + " = " + value + where();
  }

  private String select() {
    if (oneIn(40)) {
      return pick(List.of("SELECT nope FROM t", "SELECT * FROM nope", "SELECT * FROM t WHERE"));
    }
    String items = oneIn(2) ? "*" : some(3, ", ", () -> pick(fields).name);
    String direction = pick(List.of("", " ASC", " DESC"));
    return ("SELECT " + items + " FROM t" + where())
        + key.stream()
            .map(f -> f.name + direction)
            .collect(Collectors.joining(", ", " ORDER BY ", ""))
        + (oneIn(3) ? " LIMIT " + random.nextInt(4) + (oneIn(3) ? " OFFSET 1" : "") : "")
        + (oneIn(8) ? " FOR UPDATE" : "");
  }

  private String aggregate() {
    Field field = pick(fields);
    return oneIn(3) ? "COUNT(*)" : (field.kind.numeric ? "SUM(" : "COUNT(") + field.name + ")";
  }

  private String where() {
    List<String> conditions = new ArrayList<>();
    for (Field field : key.subList(0, random.nextInt(key.size() + 1))) {
      conditions.add(field.name + (oneIn(2) ? " = " + operand(field) : list(" IN", field)));
    }
    for (int left = random.nextInt(3); left > 0; left--) {
      conditions.add(condition());
    }
    return conditions.isEmpty() ? "" : " WHERE " + String.join(" AND ", conditions);
  }

  private String condition() {
    Field field = pick(oneIn(2) ? key : fields);
    String comparison = pick(List.of(" = ", " <> ", " < ", " <= ", " > ", " >= "));
    String not = oneIn(3) ? " NOT" : "";
    return switch (random.nextInt(7)) {
      case 0 -> field.name + not + " BETWEEN " + operand(field) + " AND " + operand(field);
      case 1 -> field.name + list(not + " IN", field);
      case 2 -> field.name + " IS" + not + " NULL";
      case 3 -> "(" + operand(field) + comparison + field.name + ")";
      default -> field.name + comparison + operand(field);
    };
  }

  private String list(String word, Field field) {
    // H2 converts a list to its column's type to use an index, and fails on what does not fit.
    return word
        + " ("
        + some(4, ", ", () -> show(oneIn(25) ? null : pick(field.kind.values)))
        + ")";
  }

  private String operand(Field field) {
    return show(oneIn(25) ? null : oneIn(5) ? pick(field.kind.near) : pick(field.kind.values));
  }

  private String show(Object value) {
    if (oneIn(3)) {
      parameters.add(value);
      return "?";
    } else if (value instanceof String text) {
      return "'" + text.replace("'", "''") + "'";
    } else if (value instanceof byte[] bytes) {
      return "X'" + HexFormat.of().formatHex(bytes) + "'";
    } else if (value instanceof LocalDate) {
      return "DATE '" + value + "'";
    } else if (value instanceof LocalDateTime time) {
      return "TIMESTAMP '" + java.sql.Timestamp.valueOf(time) + "'";
    }
    return value instanceof UUID ? "UUID '" + value + "'" : String.valueOf(value);
  }

  private String some(int most, String separator, Supplier<String> item) {
    List<String> items = new ArrayList<>();
    for (int left = 1 + random.nextInt(most); left > 0; left--) {
      items.add(item.get());
    }
    return String.join(separator, items);
  }

  private static String names(List<Field> some) {
    return some.stream().map(Field::name).collect(Collectors.joining(", "));
  }

  private static BigDecimal decimal(String text) {
    return new BigDecimal(text);
  }

  private boolean oneIn(int chances) {
    return random.nextInt(chances) == 0;
  }

  private <T> T pick(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
