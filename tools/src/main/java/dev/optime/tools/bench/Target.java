package dev.optime.tools.bench;

import java.nio.file.Path;
import java.util.Optional;

/** A product that can be measured. */
public interface Target {
  /** What a target is started for: an empty folder, and the load that is coming. */
  record Setup(Path folder, Workload workload, int accounts, int maxClients, int inFlight) {}

  /** Returns its name in the report. */
  String name();

  /** Returns the most clients that it can serve at once. */
  default int maxClients() {
    return Integer.MAX_VALUE;
  }

  /** Says why it cannot run on this machine, if it cannot. */
  default Optional<String> missing() {
    return Optional.empty();
  }

  /** Says which of the others' guarantees it does not give, if any. */
  default Optional<String> caveat() {
    return Optional.empty();
  }

  /** Returns false for the floor, which has no table to audit. */
  default boolean keepsData() {
    return true;
  }

  /** Returns how many times the plan's accounts it is measured on. */
  default int scale() {
    return 1;
  }

  /** Starts it in a process of its own, on loopback. */
  Deployment start(Setup setup) throws Exception;
}
