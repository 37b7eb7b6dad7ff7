package dev.optime.tools.conformance;

/** What a server did wrong. It ends the check. */
final class Violation extends RuntimeException {
  private static final long serialVersionUID = 1;

  Violation(String message) {
    super(message);
  }

  /** Reports the breach of a rule that every socket watches, whatever its check is about. */
  Violation(String rule, String message) {
    super(message + " (rule " + rule + ")");
  }

  static void unless(boolean holds, String otherwise) {
    if (!holds) {
      throw new Violation(otherwise);
    }
  }
}
