package dev.optime.engine.log;

import static dev.optime.engine.log.Disk.BLOCK_BYTES;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Turns a stream of bytes into writes of whole, aligned blocks. A partly filled block is padded
 * with zeros and written again as it fills; the bytes it already had do not change, so losing any
 * sector of the second write cannot harm them. One thread owns an instance.
 */
final class BlockWriter {
  private static final byte[] ZEROS = new byte[BLOCK_BYTES];

  private final ByteBuffer buffer;
  private Disk.@Nullable Output output;
  private long bufferOffset;

  BlockWriter(int bufferBytes) {
    buffer = ByteBuffer.allocateDirect(bufferBytes + BLOCK_BYTES).alignedSlice(BLOCK_BYTES);
  }

  /** Goes on at the start of a block, and forgets whatever is buffered. */
  void moveTo(Disk.Output output, long offset) {
    this.output = output;
    bufferOffset = offset;
    buffer.clear();
  }

  /** Returns the offset in the file of the next byte. */
  long offset() {
    return bufferOffset + buffer.position();
  }

  void put(byte[] bytes, int offset, int length) throws IOException {
    while (length > 0) {
      if (!buffer.hasRemaining()) {
        write();
      }
      int part = Math.min(length, buffer.remaining());
      buffer.put(bytes, offset, part);
      offset += part;
      length -= part;
    }
  }

  void putZeroBlock() throws IOException {
    put(ZEROS, 0, BLOCK_BYTES);
  }

  /** Hands all that is buffered to the disk in one write. */
  void write() throws IOException {
    int end = buffer.position();
    int partial = end % BLOCK_BYTES;
    int whole = end - partial;
    if (partial > 0) {
      buffer.put(ZEROS, 0, BLOCK_BYTES - partial);
    }
    requireNonNull(output).write(buffer.flip(), bufferOffset);
    buffer.clear().put(0, buffer, whole, partial).position(partial);
    bufferOffset += whole;
  }
}
