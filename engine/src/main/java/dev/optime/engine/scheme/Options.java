package dev.optime.engine.scheme;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What follows a scheme's name: {@code locking:wait-limit=500,escalation=100}. Read once. */
public final class Options {
  private final String scheme;
  private final Map<String, String> given = new LinkedHashMap<>();
  private final List<String> known = new ArrayList<>();

  Options(String scheme, String text) {
    this.scheme = scheme;
    for (String option : text.isEmpty() ? new String[0] : text.split(",", -1)) {
      String[] parts = option.split("=", 2);
      if (given.put(parts[0].strip(), parts.length == 2 ? parts[1].strip() : "") != null) {
        throw new IllegalArgumentException(scheme + " was given " + parts[0] + " twice");
      }
    }
  }

  /** Returns an option that is a positive number. */
  public int number(String name, int standard) {
    String text = take(name, "N");
    if (text == null) {
      return standard;
    }
    if (!text.matches("[1-9][0-9]{0,8}")) {
      throw invalid(name, "a whole number from 1 to 999999999", text);
    }
    return Integer.parseInt(text);
  }

  /** Returns an option that is one of {@code words}, of which the first is the default. */
  public String word(String name, String... words) {
    String text = take(name, String.join("|", words));
    if (text == null) {
      return words[0];
    }
    if (!List.of(words).contains(text)) {
      throw invalid(name, "one of " + String.join(", ", words), text);
    }
    return text;
  }

  void checkAllTaken() {
    if (!given.isEmpty()) {
      throw new IllegalArgumentException(
          scheme
              + " has no option \""
              + given.keySet().iterator().next()
              + "\"; it takes "
              + (known.isEmpty() ? "none" : String.join(", ", known)));
    }
  }

  private @Nullable String take(String name, String shape) {
    known.add(name + "=" + shape);
    return given.remove(name);
  }

  private IllegalArgumentException invalid(String name, String expected, String text) {
    return new IllegalArgumentException(
        "the option " + name + " of " + scheme + " must be " + expected + ", not \"" + text + "\"");
  }
}
