package dev.optime.engine.entry;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.optime.wire.Protocol;
import java.util.HexFormat;

/** The names of the codecs of a table's keys and values. */
public record Codecs(String key, String value) {
  /** What a table has until its first write. */
  public static final Codecs BYTES = new Codecs(Protocol.BYTES_CODEC, Protocol.BYTES_CODEC);

  private static final int MAX_SHOWN_BYTES = 100;

  /** Returns a key as a person would write it, on one line and not too long. */
  public String show(byte[] bytes) {
    if (key.equals(Protocol.LONG_CODEC) && bytes.length == Long.BYTES) {
      return Long.toString(Protocol.decodeLong(bytes));
    }
    boolean text = key.equals(Protocol.STRING_CODEC);
    int length = Math.min(bytes.length, MAX_SHOWN_BYTES);
    StringBuilder shown = new StringBuilder("\"");
    String decoded = new String(bytes, 0, length, text ? UTF_8 : ISO_8859_1);
    for (int i = 0; i < length && i < decoded.length(); i++) {
      char next = decoded.charAt(i);
      if (Character.isISOControl(next) || (!text && next > '~')) {
        shown.append("\\x").append(HexFormat.of().toHexDigits((byte) next));
      } else {
        shown.append(next == '"' || next == '\\' ? "\\" : "").append(next);
      }
    }
    return shown.append(length < bytes.length ? "\"..." : "\"").toString();
  }

  @Override
  public String toString() {
    return "(" + key + ", " + value + ")";
  }
}
