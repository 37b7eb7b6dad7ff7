package dev.optime.tools.bench;

import java.util.List;

/** A target that is running. One thread uses it. */
public interface Deployment extends AutoCloseable {
  /** Returns the product's name and version. */
  String version() throws Exception;

  /** Returns the servers' processes, whose use of the processor shows when they are idle. */
  List<ProcessHandle> processes();

  /** Creates the accounts. */
  void populate() throws Exception;

  /** Returns the ways to run the workload that it was started for. */
  List<Style> styles();

  /** Does, between turns, the housekeeping that was switched off during them. */
  default void tidy() throws Exception {}

  /** Enters every row of the table in {@code books}. */
  void readInto(Books books) throws Exception;

  /** Stops the server, and waits until it is gone. */
  @Override
  void close();
}
