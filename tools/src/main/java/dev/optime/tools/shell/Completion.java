package dev.optime.tools.shell;

import dev.optime.tools.text.Printable;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** What Tab offers. */
final class Completion {
  private static final Set<String> ON_A_TABLE = Set.of("read", "write", "delete", "add", "scan");
  private static final Set<String> BEFORE_A_TABLE = Set.of("from", "into", "update", "table");
  private static final Pattern SIMPLE_NAME = Pattern.compile("[\\p{L}\\p{N}_.-]+");

  private Completion() {}

  /** Returns the words that may follow those of {@code before}. */
  static List<String> after(List<String> before, Supplier<List<String>> tables) {
    int start = before.size();
    while (start > 0 && !before.get(start - 1).endsWith(";")) {
      start--;
    }
    List<String> words = before.stream().skip(start).map(w -> w.toLowerCase(Locale.ROOT)).toList();
    if (words.isEmpty()) {
      return Stream.concat(Stream.of(Verb.values()).map(Verb::word), Splitter.SQL_VERBS.stream())
          .toList();
    }
    String verb = words.get(0);
    boolean second = words.size() == 1;
    boolean sql = Splitter.SQL_VERBS.contains(verb) || verb.equals("delete");
    if ((second && ON_A_TABLE.contains(verb))
        || (sql && BEFORE_A_TABLE.contains(words.get(words.size() - 1)))) {
      return tables.get().stream()
          .filter(Printable::isPlain)
          .map(name -> SIMPLE_NAME.matcher(name).matches() ? name : Word.quote(name))
          .toList();
    } else if (verb.equals("scan")) {
      return List.of("prefix", "from", "to", "reversed", "limit");
    }
    return second && verb.equals("begin") ? List.of("read-only") : List.of();
  }
}
