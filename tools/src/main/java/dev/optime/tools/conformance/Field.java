package dev.optime.tools.conformance;

import java.util.List;
import java.util.Locale;

/** One field of a message. Each item of a list has one value of each of {@code types}. */
record Field(String name, List<Type> types, boolean list, List<String> flags) {
  /** The types of section 1, numbers first. */
  enum Type {
    U8,
    U64,
    VARINT,
    VARINT64,
    SIGNED,
    BYTES,
    OPTIONAL,
    STRING,
    /** Part of a {@code REPORT}: a list of its name, its columns and its rows. */
    SECTION;

    boolean numeric() {
      return compareTo(BYTES) < 0;
    }
  }

  /** Reads {@code name:type}, {@code name:[type,type]} or {@code flags:bit0,bit1}. */
  static Field parse(String text) {
    String name = text.substring(0, text.indexOf(':'));
    List<String> words =
        List.of(text.substring(name.length() + 1).replaceAll("[\\[\\]]", "").split(",", -1));
    if (name.equals("flags")) {
      return new Field(name, List.of(Type.U8), false, words);
    }
    List<Type> types =
        words.stream().map(word -> Type.valueOf(word.toUpperCase(Locale.ROOT))).toList();
    return new Field(name, types, text.endsWith("]"), List.of());
  }

  Type type() {
    return types.get(0);
  }

  boolean isFlags() {
    return !flags.isEmpty();
  }

  /** Returns what is sent when a frame does not give this field. */
  Object blank() {
    if (list) {
      return List.of();
    }
    if (type().numeric()) {
      return 0L;
    }
    return type() == Type.OPTIONAL ? Frame.Absent.NONE : "";
  }
}
