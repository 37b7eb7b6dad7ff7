package dev.optime.engine.session;

import dev.optime.wire.FrameReader;
import dev.optime.wire.Request;

/** What a socket's requests go to after its handshake. The socket's lane owns it. */
public interface Conversation {
  /** Returns the count of what its socket holds in memory. */
  Backlog backlog();

  /** Returns whether it should be given more requests now. */
  boolean wantsInput();

  /**
   * Takes the client's next request.
   *
   * @throws WireException if it breaks the protocol
   */
  void receive(int stream, Request request, int frameBytes);

  /** Shows it the frames that are about to come. Returns how many need not be shown again. */
  default int preview(FrameReader ahead) {
    return Integer.MAX_VALUE;
  }

  /** Tells it that the peer has room for replies again. */
  void drained();

  /** Frees queues that have stood still at their limit. To be called several times a second. */
  void tick();

  /** Aborts its open transactions and starts no more. */
  void end();
}
