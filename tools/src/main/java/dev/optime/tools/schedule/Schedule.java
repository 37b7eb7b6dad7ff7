package dev.optime.tools.schedule;

import java.util.ArrayList;
import java.util.List;

/** The rows to start from, the steps in order, and the claims about the outcome. */
public record Schedule(List<Row> setup, List<Step> steps, List<Claim> claims) {
  public Schedule {
    setup = List.copyOf(setup);
    steps = List.copyOf(steps);
    claims = List.copyOf(claims);
  }

  /** Returns the schemes with options that it expects something of, in alphabetical order. */
  public List<String> variants() {
    List<Scope> scopes = new ArrayList<>();
    claims.forEach(claim -> scopes.add(claim.scope()));
    for (Step step : steps) {
      if (step instanceof Step.Act act) {
        act.expectations().forEach(expectation -> scopes.add(expectation.scope()));
      } else if (step instanceof Step.Resumes resumes) {
        scopes.add(resumes.expectation().scope());
      }
    }
    return scopes.stream()
        .flatMap(scope -> scope.schemes().stream())
        .filter(Scope::hasOptions)
        .distinct()
        .sorted()
        .toList();
  }
}
