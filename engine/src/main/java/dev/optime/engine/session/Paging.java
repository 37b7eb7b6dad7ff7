package dev.optime.engine.session;

import dev.optime.engine.transaction.Limits;
import dev.optime.wire.Reply;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Cuts replies into frames. */
public final class Paging {
  private Paging() {}

  /** Returns the size of the keys and values in a reply. */
  static long weigh(Reply reply) {
    if (reply instanceof Reply.Rows page) {
      return page.rows().stream().mapToLong(row -> row.key().length + row.value().length).sum();
    }
    long bytes = 0;
    if (reply instanceof Reply.Values all) {
      for (byte[] value : all.values()) {
        bytes += value == null ? 0 : value.length;
      }
    }
    return bytes;
  }

  /** Sends one frame of a reply, and returns what is left of it. */
  public static @Nullable Reply sendFrame(Peer peer, int stream, Reply reply) {
    if (reply instanceof Reply.Values all) {
      List<byte @Nullable []> values = all.values();
      long bytes = 0;
      for (int i = 0; i < values.size(); i++) {
        if (bytes > Limits.PAGE_BYTES) {
          peer.send(stream, new Reply.Values(values.subList(0, i)));
          return new Reply.Values(values.subList(i, values.size()));
        }
        byte[] value = values.get(i);
        bytes += 1 + (value == null ? 0 : value.length);
      }
    }
    peer.send(stream, reply);
    return null;
  }
}
