package dev.optime.tools.schedule;

import java.util.List;

/** The rows to start from, the steps in order, and the claims about the outcome. */
public record Schedule(List<Row> setup, List<Step> steps, List<Claim> claims) {
  public Schedule {
    setup = List.copyOf(setup);
    steps = List.copyOf(steps);
    claims = List.copyOf(claims);
  }
}
