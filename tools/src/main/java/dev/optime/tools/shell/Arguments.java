package dev.optime.tools.shell;

import java.util.List;

/** A cursor over the words that follow a verb. */
final class Arguments {
  final Verb verb;
  private final List<Word> words;
  private int next = 1;

  Arguments(Statement.Command command) {
    words = command.words();
    verb = Verb.of(words.get(0));
  }

  boolean hasNext() {
    return next < words.size();
  }

  /** Moves past the keyword if it comes next. */
  boolean skip(String keyword) {
    boolean found = hasNext() && words.get(next).is(keyword);
    next += found ? 1 : 0;
    return found;
  }

  Word next(String what) {
    if (!hasNext()) {
      throw mistake(what + " is missing");
    }
    return words.get(next++);
  }

  long number(String what) {
    Word word = next(what);
    try {
      return Long.parseLong(word.text());
    } catch (NumberFormatException e) {
      throw mistake(what + " must be a 64-bit whole number, not " + word);
    }
  }

  void end() {
    if (hasNext()) {
      throw new Mistake(
          words.get(next) + " is not expected here",
          "the form is '" + verb.usage + "', and text with spaces goes in quotes");
    }
  }

  Mistake mistake(String cause) {
    return new Mistake(cause, "the form is '" + verb.usage + "'");
  }
}
