package dev.optime.engine.net;

import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/** Knows where the shards are served. Any thread may ask, and it never blocks. */
public interface Directory {
  /** Returns where a shard's leader is, as far as is known. */
  @Nullable Address leaderOf(int shard);

  /**
   * A member's port for clients.
   *
   * @param host the name that its certificate must have
   * @param ticket what it admits links by
   */
  record Address(InetSocketAddress socket, String host, String ticket) {
    @Override
    public String toString() {
      return socket.toString();
    }
  }
}
