package dev.optime.tools.simulation;

import dev.optime.tools.history.Transaction;
import java.util.List;

/** Whoever uses one stream of a {@link Host}'s socket. */
interface Party {
  void connected(Caller stream);

  void disconnected(boolean crashed);

  /** Hears that a shard has crashed, which its socket will not show until later. */
  default void shardCrashed() {}

  /** Returns whether it has nothing left to send or to wait for. */
  boolean finished();

  /** Returns whether the socket's death would leave it in doubt. */
  boolean awaitsCommit();

  /** Sends {@code CANCEL}, if it has anything under way. */
  void cancel();

  /** Returns its part of the history. */
  List<Transaction> transactions();
}
