package dev.optime.tools.bench;

/** Clients that are connected, and idle between their turns. */
public interface Load extends AutoCloseable {
  /** Returns how many clients will leave each turn. */
  int clients();

  /** Sets every client going, without waiting for them. */
  void start(Turn turn);

  @Override
  void close();
}
