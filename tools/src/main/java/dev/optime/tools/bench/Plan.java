package dev.optime.tools.bench;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;

/**
 * What to measure. {@code threads} and {@code inFlight} are Optime's loads, and {@code peerClients}
 * the ascending counts among which each peer's best is sought. {@code rate} is the transactions to
 * start in a second, or 0 for as many as possible.
 */
public record Plan(
    Workload workload,
    int accounts,
    List<Integer> threads,
    List<Integer> inFlight,
    List<Integer> peerClients,
    Duration warmUp,
    Duration turn,
    int rounds,
    int rate,
    Path parentFolder) {
  /** How many transactions a peer's pipelines share when Optime has no such load to match. */
  private static final int USUAL_IN_FLIGHT = 1024;

  /** Applies the workload's own number of accounts, if it has one. */
  public Plan {
    accounts = workload.accounts(accounts);
  }

  boolean isPaced() {
    return rate > 0;
  }

  Pace pace() {
    return isPaced() ? new Pace.Fixed(rate) : Pace.FLAT_OUT;
  }

  Target.Setup setup(Path folder, int scale) {
    int maxInFlight = inFlight.stream().max(Integer::compare).orElse(USUAL_IN_FLIGHT);
    int maxClients = peerClients.get(peerClients.size() - 1);
    return new Target.Setup(folder, workload, accounts * scale, maxClients, maxInFlight);
  }
}
