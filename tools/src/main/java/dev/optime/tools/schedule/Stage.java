package dev.optime.tools.schedule;

import java.util.concurrent.CompletableFuture;

/** Where a schedule is played: an empty table on a real server, or on a simulated one. */
public interface Stage {
  /**
   * Delivers an action to the server at once, writes and {@code begin} included. A transaction has
   * one action outstanding at most. After {@link Result.Aborted} the stage has ended it, and its
   * name may begin again.
   */
  CompletableFuture<Result> perform(String transaction, Action action);

  /** Returns once every outstanding action has ended or is suspended behind a transaction. */
  void settle();

  /** Makes the server drop from memory whatever it can. */
  void evict();
}
