package dev.optime.engine.cluster;

import java.io.IOException;
import java.nio.ByteBuffer;
import org.apache.ratis.thirdparty.com.google.protobuf.ByteString;
import org.apache.ratis.thirdparty.com.google.protobuf.UnsafeByteOperations;

/**
 * What an entry of the Raft log holds. {@code docs/storage.md} gives the layout.
 *
 * @param sequence counts the entries of a tenure, from 0 for its start
 */
record RaftEntry(Kind kind, long tenure, long sequence, ByteString body) {
  /** Far below what Ratis takes, so that one entry never delays a heartbeat for long. */
  static final int MAX_BODY_BYTES = 1 << 20;

  private static final byte VERSION = 1;
  private static final int HEADER_BYTES = 2 + 2 * Long.BYTES;

  enum Kind {
    /** Begins a tenure, and so ends the one before. */
    START(1),
    /** Whole records, each as the protocol's {@code bytes}. */
    RECORDS(2),
    /** A piece of a record that is too large for one entry. */
    PART(3),
    /** The piece that completes it. */
    LAST_PART(4),
    /** The next roster. It belongs to no tenure. */
    ROSTER(5);

    private final byte number;

    Kind(int number) {
      this.number = (byte) number;
    }
  }

  static RaftEntry decode(ByteString bytes) throws IOException {
    if (bytes.size() >= HEADER_BYTES && bytes.byteAt(0) == VERSION) {
      ByteBuffer numbers = bytes.substring(2, HEADER_BYTES).asReadOnlyByteBuffer();
      for (Kind kind : Kind.values()) {
        if (kind.number == bytes.byteAt(1)) {
          return new RaftEntry(
              kind, numbers.getLong(), numbers.getLong(), bytes.substring(HEADER_BYTES));
        }
      }
    }
    throw new IOException(
        "the replicated log has an entry of an unknown format; use a newer Optime");
  }

  ByteString encode() {
    ByteBuffer bytes = ByteBuffer.allocate(HEADER_BYTES + body.size());
    bytes.put(VERSION).put(kind.number).putLong(tenure).putLong(sequence);
    body.copyTo(bytes);
    return UnsafeByteOperations.unsafeWrap(bytes.array());
  }
}
