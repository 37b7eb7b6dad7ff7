package dev.optime.engine.settings;

import java.util.Collection;
import java.util.Comparator;
import java.util.Locale;
import java.util.stream.IntStream;

/** Words the error for a misspelt setting, whichever way settings are spelt where it was found. */
public final class Spelling {
  /** Longer than any name, and short enough to compare and to print. */
  private static final int MAX_CHARACTERS = 64;

  private Spelling() {}

  /** Says that {@code name} is not one of {@code known}, and suggests the nearest that is. */
  public static String unknown(String name, Collection<String> known) {
    String shown = name.substring(0, Math.min(name.length(), MAX_CHARACTERS));
    String nearest =
        known.stream()
            .min(Comparator.comparingInt(each -> distance(letters(shown), letters(each))))
            .orElseThrow();
    return "unknown setting \"" + shown + "\"; the nearest is " + nearest;
  }

  private static String letters(String name) {
    return name.replaceAll("[-_. ]", "").toLowerCase(Locale.ROOT);
  }

  /**
   * Levenshtein's distance, but names are more often shortened than mistyped, so that costs less.
   */
  private static int distance(String typed, String name) {
    if (name.startsWith(typed)) {
      return name.equals(typed) ? 0 : 1;
    }
    int[] row = IntStream.rangeClosed(0, name.length()).toArray();
    for (int i = 0; i < typed.length(); i++) {
      int diagonal = row[0];
      row[0] += 2;
      for (int j = 1; j <= name.length(); j++) {
        int replaced = diagonal + (typed.charAt(i) == name.charAt(j - 1) ? 0 : 2);
        diagonal = row[j];
        row[j] = Math.min(replaced, Math.min(row[j] + 2, row[j - 1] + 1));
      }
    }
    return row[name.length()];
  }
}
