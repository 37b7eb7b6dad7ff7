package dev.optime.engine.session;

import dev.optime.wire.Reply;

/** The client's end of a session. It is called on the session's lane. */
public interface Peer {
  /** Queues a reply, which leaves with the current batch. */
  void send(int stream, Reply reply);

  /** Returns whether it has room for more. If not, it calls {@link Session#drained} when it has. */
  boolean writable();

  /** {@link Session#wantsInput} has become true. */
  void resumeInput();

  /** Sends what is queued, and closes. */
  void close();
}
