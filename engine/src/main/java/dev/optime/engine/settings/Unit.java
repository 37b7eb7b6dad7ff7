package dev.optime.engine.settings;

import java.math.BigInteger;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** How a setting's number is read and written. */
enum Unit {
  COUNT("N", "a whole number", List.of(), List.of()),
  BYTES(
      "SIZE",
      "a size, such as 65536 or 64KiB,",
      List.of(new Suffix("GiB", 1 << 30), new Suffix("MiB", 1 << 20), new Suffix("KiB", 1 << 10)),
      // A lone letter means what it does in -Xmx.
      List.of(
          new Suffix("G", 1 << 30),
          new Suffix("M", 1 << 20),
          new Suffix("K", 1 << 10),
          new Suffix("GB", 1_000_000_000),
          new Suffix("MB", 1_000_000),
          new Suffix("kB", 1000),
          new Suffix("B", 1))),
  MILLIS(
      "TIME",
      "a time, such as 500ms, 30s or 10m,",
      List.of(
          new Suffix("d", 86_400_000),
          new Suffix("h", 3_600_000),
          new Suffix("m", 60_000),
          new Suffix("s", 1000),
          new Suffix("ms", 1)),
      List.of(new Suffix("min", 60_000)));

  /** Stands for no upper bound, and leaves room to add two. */
  static final long UNBOUNDED = Long.MAX_VALUE / 2;

  static final int MIB = 1 << 20;

  private static final Pattern NUMBER = Pattern.compile("(\\d[\\d_]{0,30})\\h*([a-zA-Z]*)");

  private record Suffix(String text, long factor) {}

  final String label;
  private final String expected;

  @SuppressWarnings("ImmutableEnumChecker") // From List.of.
  private final List<Suffix> written;

  @SuppressWarnings("ImmutableEnumChecker") // From List.of.
  private final List<Suffix> alsoRead;

  Unit(String label, String expected, List<Suffix> written, List<Suffix> alsoRead) {
    this.label = label;
    this.expected = expected;
    this.written = written;
    this.alsoRead = alsoRead;
  }

  /** Reads the value of the setting {@code name}, or throws an error that starts with the name. */
  long parse(String name, String text, long min, long max) {
    Matcher match = NUMBER.matcher(text.strip());
    long factor = match.matches() ? factor(match.group(2)) : 0;
    if (factor > 0) {
      BigInteger number =
          new BigInteger(match.group(1).replace("_", "")).multiply(BigInteger.valueOf(factor));
      if (number.bitLength() < Long.SIZE
          && min <= number.longValue()
          && number.longValue() <= max) {
        return number.longValue();
      }
    }
    String range = "from " + format(min) + (max == UNBOUNDED ? " up" : " to " + format(max));
    throw new IllegalArgumentException(
        name + " must be " + expected + " " + range + ", not \"" + text + "\"");
  }

  /** Writes a number in the largest unit that loses nothing. */
  String format(long number) {
    for (Suffix suffix : written) {
      if (number > 0 && number % suffix.factor() == 0) {
        return number / suffix.factor() + suffix.text();
      }
    }
    return Long.toString(number);
  }

  /** Returns 0 for a suffix that it does not know. */
  private long factor(String text) {
    return text.isEmpty()
        ? 1
        : Stream.concat(written.stream(), alsoRead.stream())
            .filter(suffix -> suffix.text().equalsIgnoreCase(text))
            .mapToLong(Suffix::factor)
            .findAny()
            .orElse(0);
  }
}
