package dev.optime.tools.schedule;

import java.util.List;

/** One line of a schedule's body. */
public sealed interface Step {
  /** Returns the line's number in its file, from 1. */
  int line();

  /** A transaction does something. While it waits, its later steps queue behind it. */
  record Act(int line, String transaction, Command command, List<Expectation> expectations)
      implements Step {
    public Act {
      expectations = List.copyOf(expectations);
    }

    String actor(int attempt) {
      return transaction + "'".repeat(attempt - 1);
    }
  }

  /** Claims that the step on line {@code after} ended this transaction's wait. */
  record Resumes(int line, String transaction, int after, Expectation expectation)
      implements Step {}

  /** If the transaction was aborted, runs all its steps once more. */
  record Retry(int line, String transaction) implements Step {}

  /** The server drops from memory whatever it can. */
  record Evict(int line) implements Step {}
}
