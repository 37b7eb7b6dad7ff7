package dev.optime.tools.conformance;

import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * A message on a stream. A number is a {@code Long}. Bytes and strings alike are a {@code String}
 * with one char to a byte, which sorts as keys do. A list is flat: key, value, key, value.
 *
 * <p>Fields may be left out. They are then blank in a request, and anything in an expected reply.
 */
record Frame(Message message, int stream, Map<String, Object> fields) {
  /** An {@code optional} that has no bytes. */
  enum Absent {
    NONE
  }

  long number(String field) {
    return (Long) fields.getOrDefault(field, 0L);
  }

  List<?> list(String field) {
    return (List<?>) fields.getOrDefault(field, List.of());
  }

  /** Returns the lowest flag, which for most messages is the only one. */
  boolean flagged() {
    return (number("flags") & 1) != 0;
  }

  boolean is(Code code) {
    return message == Message.ERROR && number("code") == code.number;
  }

  boolean isConflict() {
    return message == Message.ERROR && Code.isConflict(number("code"));
  }

  Frame with(String field, Object value) {
    Map<String, Object> changed = new HashMap<>(fields);
    changed.put(field, value);
    return new Frame(message, stream, changed);
  }

  boolean matches(Frame expected) {
    return message == expected.message && fields.entrySet().containsAll(expected.fields.entrySet());
  }

  @Override
  public String toString() {
    return Notation.show(this);
  }
}
