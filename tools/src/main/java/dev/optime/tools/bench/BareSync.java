package dev.optime.tools.bench;

import dev.optime.engine.log.Disk;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;

/** Writes and syncs one block for each transaction, in a file that is prepared as a segment is. */
final class BareSync implements Threads.Session {
  private static final int BLOCKS = 256;

  private final Disk.Output file;
  private final ByteBuffer block =
      ByteBuffer.allocateDirect(2 * Disk.BLOCK_BYTES)
          .alignedSlice(Disk.BLOCK_BYTES)
          .limit(Disk.BLOCK_BYTES);
  private int next;

  BareSync(Path path) throws IOException {
    file = Disk.REAL.write(path);
    for (int i = 0; i < BLOCKS; i++) {
      write();
    }
    file.sync();
  }

  @Override
  public int commit(Work work) throws IOException {
    write();
    file.sync();
    return 1;
  }

  @Override
  public void disconnect() {
    try {
      file.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void write() throws IOException {
    file.write(block.rewind(), (long) next * Disk.BLOCK_BYTES);
    next = (next + 1) % BLOCKS;
  }
}
