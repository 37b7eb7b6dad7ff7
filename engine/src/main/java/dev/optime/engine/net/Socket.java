package dev.optime.engine.net;

/** A socket of a {@link Loop}, which calls it. */
interface Socket {
  /** Sends what it has gathered during a batch. */
  void flush();

  /** Is called at least once a second. */
  void tick();

  /** Aborts what is open, because the server is stopping. */
  void endSession();

  /** Sends what is queued, and closes. */
  void close();

  /** Closes at once, without what it has not sent. */
  void drop();
}
