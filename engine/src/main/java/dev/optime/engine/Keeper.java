package dev.optime.engine;

import dev.optime.wire.Reply;
import java.io.IOException;

/** Keeps a server's data, and starts a tenure on it whenever this server may serve it. */
interface Keeper {
  /** Opens the data. A single server has its first tenure when this returns. */
  void start() throws IOException;

  /** Returns the answer to a handshake while there is no tenure. Any thread; it must not block. */
  Reply absence();

  /** Returns the server's health. Any thread. */
  Health health();

  /** Ends the tenure in good order, and closes the data. It may follow a failed start. */
  void stop();
}
