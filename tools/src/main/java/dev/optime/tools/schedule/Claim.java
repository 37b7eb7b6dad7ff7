package dev.optime.tools.schedule;

import java.util.List;
import java.util.Optional;

/** Something that should be true of a whole run. */
public sealed interface Claim {
  /** Returns the line's number in its file, from 1. */
  int line();

  /** Returns the schemes under which the claim is made. */
  Scope scope();

  /** Says how the run contradicts the claim, if it does. */
  Optional<String> refute(Trace trace);

  /** Of these transactions, between {@code least} and {@code most} commit. */
  record Commits(int line, Scope scope, List<String> transactions, int least, int most)
      implements Claim {
    @Override
    public Optional<String> refute(Trace trace) {
      List<String> committed = transactions.stream().filter(trace::committed).toList();
      if (committed.size() >= least && committed.size() <= most) {
        return Optional.empty();
      }
      return Optional.of(
          "expected %s of %s to commit, but %s did"
              .formatted(
                  least == most ? least : least + " to " + most,
                  String.join(", ", transactions),
                  committed.isEmpty() ? "none" : String.join(", ", committed)));
    }
  }

  /** No step is ever suspended. */
  record NobodyWaits(int line, Scope scope) implements Claim {
    @Override
    public Optional<String> refute(Trace trace) {
      return trace.events().stream()
          .filter(Trace.Event::waited)
          .findFirst()
          .map(e -> "expected no wait, but " + e.transaction() + " waited on line " + e.line());
    }
  }

  /** The table ends as one of these. */
  record Final(int line, Scope scope, List<List<Row>> allowed) implements Claim {
    @Override
    public Optional<String> refute(Trace trace) {
      return allowed.contains(trace.finalRows())
          ? Optional.empty()
          : Optional.of(
              "expected to end as " + Judge.either(allowed) + ", but got " + trace.finalRows());
    }
  }
}
