package dev.optime.tools.schedule;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;

/** Compares a run with what its schedule expects. */
public final class Judge {
  private Judge() {}

  /** Returns a message, with its line, for each expectation under this scheme that was not met. */
  public static List<String> failures(Schedule schedule, String scheme, Trace trace) {
    List<String> failures = new ArrayList<>();
    for (Trace.Event event : trace.events()) {
      // A retry meets other data than the file was written for.
      if (event.attempt() == 1) {
        for (Expectation expectation : event.step().expectations()) {
          if (expectation.scope().covers(scheme)) {
            report(failures, event.line(), refute(expectation, event));
          }
        }
      }
    }
    for (Step step : schedule.steps()) {
      if (step instanceof Step.Resumes resumes && resumes.expectation().scope().covers(scheme)) {
        report(failures, step.line(), refute(resumes, trace));
      }
    }
    for (Claim claim : schedule.claims()) {
      if (claim.scope().covers(scheme)) {
        report(failures, claim.line(), claim.refute(trace));
      }
    }
    return failures;
  }

  private static Optional<String> refute(Expectation expectation, Trace.Event event) {
    if (expectation.choices().stream().anyMatch(choice -> choice.accepts(event))) {
      return Optional.empty();
    }
    return Optional.of(
        "expected %s, but got %s %s"
            .formatted(
                either(expectation.choices()),
                event.result(),
                event.waited() ? "after a wait" : "at once"));
  }

  private static Optional<String> refute(Step.Resumes resumes, Trace trace) {
    for (Trace.Event event : trace.events()) {
      if (event.transaction().equals(resumes.transaction())
          && event.waited()
          && event.endedOnLine() == resumes.after()) {
        return refute(resumes.expectation(), event);
      }
    }
    return Optional.of("line " + resumes.after() + " ended no wait of " + resumes.transaction());
  }

  private static void report(List<String> failures, int line, Optional<String> failure) {
    failure.ifPresent(text -> failures.add("line " + line + ": " + text));
  }

  static String either(List<?> choices) {
    return choices.stream().map(String::valueOf).collect(Collectors.joining(" or "));
  }
}
