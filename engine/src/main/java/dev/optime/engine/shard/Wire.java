package dev.optime.engine.shard;

import dev.optime.engine.link.Join;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;

/** A socket to a shard's leader. Its lane owns it, and its listener is called there. */
public interface Wire {
  /** Opens wires for one lane. */
  interface Dialer {
    /**
     * Opens one, and sends {@code join} first. If it fails, the listener hears so after this call.
     */
    Wire dial(Join join, Listener listener);
  }

  /** Hears what comes back. */
  interface Listener {
    /** Takes the next reply. */
    void received(int stream, Reply reply);

    /** It has room for requests again. */
    void drained();

    /** It has failed, or the shard has closed it. Requests that were sent may yet arrive. */
    void lost();
  }

  /** Queues a request, which leaves with the current batch. */
  void send(int stream, Request request);

  /** Returns whether it has room for more. If not, it tells its listener when it has. */
  boolean writable();

  /** Stops reading replies, or starts again. */
  void listen(boolean listening);

  /** Sends what is queued, and closes. The listener hears nothing more. */
  void close();
}
