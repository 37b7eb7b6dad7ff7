package dev.optime.engine.session;

import dev.optime.wire.Reply.Failure;

/** A request that is under way outside any transaction of its stream. */
interface Cancellable {
  /** Stands for no request. */
  Cancellable NONE = reason -> {};

  /** Ends it with {@code reason} if it is only waiting. Otherwise, or once over, does nothing. */
  void cancel(Failure reason);
}
