package dev.optime.engine.log;

import static dev.optime.engine.log.Disk.BLOCK_BYTES;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * One pass over a log, which changes no file. It follows the groups until one is missing or broken.
 * That is the end of the log, unless a later group was begun: then it was once whole, and this is
 * damage. The thread that opens the log owns it.
 */
final class Recovery {

  private static final int READ_AHEAD_BYTES = 256 << 10;

  private final Follower follower;
  private final CRC32C crc = new CRC32C();
  private long position;

  /** Where the previous segment's groups end: a gap before this segment's begins there. */
  private Path endFile;

  private long endOffset = BLOCK_BYTES;
  private @Nullable String tornTail;

  private Recovery(LogFolder folder, Manifest manifest, Follower follower) {
    this.follower = follower;
    position = manifest.basePosition();
    endFile = folder.segment(manifest.firstSegment());
  }

  /**
   * Checks the whole log, and hands {@code follower} the records that it lacks. Returns a remark on
   * the last group, if that is torn.
   */
  static @Nullable String replay(LogFolder folder, Manifest manifest, Follower follower)
      throws IOException {
    if (follower.position() < manifest.basePosition()) {
      throw new DamagedLogException(
          "the store ends at record %d, but the log in %s has only the records after %d"
              .formatted(follower.position(), folder.path(), manifest.basePosition()));
    }
    Recovery recovery = new Recovery(folder, manifest, follower);
    for (long number = manifest.firstSegment(); number <= manifest.lastSegment(); number++) {
      Path file = folder.segment(number);
      try (Disk.Input input = folder.disk().read(file)) {
        recovery.replaySegment(new SegmentReader(input, file, number), file);
      } catch (NoSuchFileException e) {
        throw DamagedLogException.missing(file);
      }
    }
    return recovery.tornTail;
  }

  private void replaySegment(SegmentReader segment, Path file) throws IOException {
    long offset = BLOCK_BYTES;
    GroupHeader header = segment.headerAt(offset);
    if (header != null && header.firstPosition() != position + 1) {
      throw damaged(endFile, endOffset);
    }
    while (header != null) {
      if (header.firstPosition() != position + 1) {
        throw damaged(file, offset);
      }
      if (!replayGroup(segment, header, file, offset)) {
        break;
      }
      offset += GroupHeader.BYTES + header.bodyBytes();
      header = segment.headerAt(offset);
    }
    if (segment.hasHeaderAfter(offset)) {
      throw damaged(file, offset);
    }
    endFile = file;
    endOffset = offset;
    if (header != null) {
      tornTail =
          "the group at offset " + offset + " of " + file + " is incomplete, as after a crash";
    }
  }

  /** Returns false, having done nothing, if the group's body is not whole. */
  private boolean replayGroup(SegmentReader segment, GroupHeader header, Path file, long offset)
      throws IOException {
    Backlog.Span body = segment.span(offset + GroupHeader.BYTES, header.bodyBytes());
    if (body == null) {
      return false;
    }
    crc.reset();
    crc.update(body.bytes(), body.offset(), body.length());
    if ((int) crc.getValue() != header.bodyChecksum()) {
      return false;
    }
    if (!body.holds(header.records())) {
      throw new DamagedLogException(file, offset, "its records do not match its header");
    }
    body.feed(follower, follower.position() - position);
    position += header.records();
    return true;
  }

  private DamagedLogException damaged(Path file, long offset) {
    return new DamagedLogException(
        file, offset, "record " + (position + 1) + " is unreadable, but later ones exist");
  }

  /** Reads one segment from front to back, through a window. */
  private static final class SegmentReader {
    private final Disk.Input input;
    private final long size;
    private final long salt;
    private ByteBuffer window = ByteBuffer.allocate(0);
    private long windowOffset;

    SegmentReader(Disk.Input input, Path file, long number) throws IOException {
      this.input = input;
      size = input.size();
      ByteBuffer fields = FileHeader.SEGMENT.read(input, file);
      long actual = fields.getLong();
      if (actual != number) {
        throw new DamagedLogException(file, 0, "it holds segment " + actual);
      }
      salt = fields.getLong();
    }

    @Nullable GroupHeader headerAt(long offset) throws IOException {
      return load(offset, GroupHeader.BYTES)
          ? GroupHeader.decode(window, (int) (offset - windowOffset), salt, offset)
          : null;
    }

    boolean hasHeaderAfter(long offset) throws IOException {
      for (long from = offset + 1; load(from, GroupHeader.BYTES); ) {
        byte[] bytes = window.array();
        int last = window.limit() - GroupHeader.BYTES;
        for (int index = (int) (from - windowOffset); index <= last; index++) {
          if (bytes[index + Long.BYTES - 1] == (byte) salt
              && GroupHeader.decode(window, index, salt, windowOffset + index) != null) {
            return true;
          }
        }
        from = windowOffset + last + 1;
      }
      return false;
    }

    Backlog.@Nullable Span span(long offset, int length) throws IOException {
      return load(offset, length)
          ? new Backlog.Span(window.array(), (int) (offset - windowOffset), length)
          : null;
    }

    /** Brings a range into the window, or returns false if the file does not have all of it. */
    private boolean load(long offset, int length) throws IOException {
      if (length < 0 || offset + length > size) {
        return false;
      }
      if (offset < windowOffset || offset + length > windowOffset + window.limit()) {
        int bytes = (int) Math.min(size - offset, Math.max(length, READ_AHEAD_BYTES));
        if (window.capacity() < bytes) {
          window = ByteBuffer.allocate(bytes);
        }
        input.read(window.clear().limit(bytes), offset);
        windowOffset = offset;
      }
      return true;
    }
  }
}
