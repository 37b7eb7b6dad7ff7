package dev.optime.engine;

/** Lends a server's package-private hooks to tests in other packages. */
public final class Backstage {
  private Backstage() {}

  /** Returns how many transactions are suspended behind another. */
  public static int waitingTransactions(Server server) {
    return server.waitingTransactions();
  }

  /** Evicts whatever can be evicted. */
  public static void evictNow(Server server) {
    server.evictNow();
  }
}
