package dev.optime.engine;

import dev.optime.engine.entry.Access;
import dev.optime.engine.entry.Entry;
import dev.optime.engine.entry.Intent;
import dev.optime.engine.entry.Mode;
import dev.optime.engine.entry.Verdict;
import dev.optime.engine.scheme.Locks;
import dev.optime.engine.scheme.Plan;
import dev.optime.engine.scheme.Scheme;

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

  /** Makes a read for update take a lock, so that even an optimistic scheme has waits to show. */
  public static Server.Builder lockReadsForUpdate(Server.Builder builder) {
    return builder.schemes(Locking::new);
  }

  private record Locking(Scheme rest) implements Scheme {
    @Override
    public Plan plan() {
      return rest.plan();
    }

    @Override
    public Verdict schedule(Entry entry, Access access) {
      return access.intent() == Intent.READ_FOR_UPDATE
          ? Locks.acquire(entry, access, Mode.UPGRADE)
          : rest.schedule(entry, access);
    }
  }
}
