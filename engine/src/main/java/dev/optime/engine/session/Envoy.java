package dev.optime.engine.session;

import dev.optime.engine.transaction.Decisions.Decision;
import java.util.function.Consumer;

/**
 * What a shard's engine needs done on the other shards. Any thread may call, and callbacks run on
 * any.
 */
public interface Envoy {
  /** Returns the number of this shard. */
  int shard();

  /** Carries a decision that has taken effect to every branch, and then runs {@code settled}. */
  void announce(Decision decision, Runnable settled);

  /**
   * Runs a change of databases when every shard has all earlier ones, and {@code mirrored} when
   * they have this one too. The change is given what to call when it is done here.
   */
  void changeDatabases(Consumer<Runnable> change, Runnable mirrored);
}
