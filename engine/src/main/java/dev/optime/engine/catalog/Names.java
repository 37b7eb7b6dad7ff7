package dev.optime.engine.catalog;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.optime.ErrorCode;
import dev.optime.wire.Protocol;
import dev.optime.wire.Reply.Failure;
import java.util.Arrays;
import java.util.Comparator;
import org.jspecify.annotations.Nullable;

/** The rule for names, which keeps them safe to print. */
public final class Names {
  /** The order of listings, which a client in any language can reproduce. */
  public static final Comparator<String> ORDER =
      Comparator.comparing(name -> name.getBytes(UTF_8), Arrays::compareUnsigned);

  private Names() {}

  /** Returns what is wrong with the names of a table and its codecs, if anything. */
  public static @Nullable Failure checkTable(String name, String keyCodec, String valueCodec) {
    Failure refusal = check("table", name);
    refusal = refusal != null ? refusal : check("codec", keyCodec);
    return refusal != null ? refusal : check("codec", valueCodec);
  }

  /** Returns what is wrong with the name of a {@code kind} of thing, if anything. */
  public static @Nullable Failure check(String kind, String name) {
    int length = name.getBytes(UTF_8).length;
    if (length == 0 || length > Protocol.MAX_NAME_BYTES) {
      return new Failure(
          ErrorCode.INVALID_ARGUMENT,
          "a "
              + kind
              + "'s name must have 1 to "
              + Protocol.MAX_NAME_BYTES
              + " bytes, not "
              + length);
    }
    if (name.chars().anyMatch(Character::isISOControl)) {
      return new Failure(
          ErrorCode.INVALID_ARGUMENT, "a " + kind + "'s name must have no control characters");
    }
    return null;
  }
}
