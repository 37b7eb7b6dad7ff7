package dev.optime.tools.bench;

import java.util.List;

/** All that one workload's run came to. */
public final class Findings {
  final Plan plan;
  final List<Target> targets;
  final List<Result> results;

  Findings(Plan plan, List<Target> targets, List<Result> results) {
    this.plan = plan;
    this.targets = targets;
    this.results = results;
  }

  /** Returns false if a target with no caveat broke the workload's invariant. */
  public boolean held() {
    return results.stream().noneMatch(Result::failed);
  }
}
