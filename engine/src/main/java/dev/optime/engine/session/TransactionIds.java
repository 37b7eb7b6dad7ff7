package dev.optime.engine.session;

import java.util.HexFormat;
import java.util.OptionalLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Names transactions for operators. Serials start again with each engine, so an id also has that
 * engine's random {@code era}.
 */
record TransactionIds(int era) {
  private static final Pattern ID = Pattern.compile("([0-9a-f]{8})-([0-9]{1,18})");

  static boolean wellFormed(String id) {
    return ID.matcher(id).matches();
  }

  String of(long serial) {
    return HexFormat.of().toHexDigits(era) + "-" + serial;
  }

  /** Returns the serial, if the id is one of this engine's. */
  OptionalLong serial(String id) {
    Matcher parts = ID.matcher(id);
    return parts.matches() && HexFormat.fromHexDigits(parts.group(1)) == era
        ? OptionalLong.of(Long.parseLong(parts.group(2)))
        : OptionalLong.empty();
  }
}
