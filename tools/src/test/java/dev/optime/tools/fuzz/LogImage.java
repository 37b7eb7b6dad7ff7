package dev.optime.tools.fuzz;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.zip.CRC32C;

/**
 * The files of a log, built by the format in docs/storage.md from a recipe, and the truth about
 * them. Random bytes would never get past a checksum, so the input is a list of {@link Step}s, and
 * some of these change a group before its checksums are made. One thread owns it.
 */
final class LogImage {
  static final int BLOCK_BYTES = 4096;
  private static final int FILE_HEADER_BYTES = 40;
  private static final int HEADER_BYTES = 32;
  private static final int MAX_SEGMENTS = 4;

  /** A step is one byte, and then its operands. A place is two bytes, and wraps around. */
  enum Step {
    /** A length and that many bytes: one more record for the open group. */
    RECORD,
    /** Ends the group. */
    SYNC,
    /** Ends the group and its segment. */
    ROLL,
    /** A place and a mask: ends the group, with that change under its checksums. */
    FORGE,
    /** A file, a place and a mask: changes a byte once all is written. */
    FLIP,
    /** The same operands: cuts the file there. */
    CUT,
    /** The same operands: zeroes the file from there on. */
    WIPE
  }

  /** Its {@code records} are null if its header does not describe its body. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Group(int file, int offset, byte[] bytes, List<byte[]> records, boolean misplaced) {}

  /** The manifest, and then the segments. */
  final List<byte[]> files = new ArrayList<>();

  final List<Group> groups = new ArrayList<>();
  private final List<byte[]> undamaged = new ArrayList<>();
  private final ByteBuffer recipe;
  private final long salt;
  private final List<byte[]> open = new ArrayList<>();
  private final ByteArrayOutputStream segment = new ByteArrayOutputStream();
  private long position;

  LogImage(ByteBuffer recipe) {
    this.recipe = recipe;
    salt = recipe.hashCode() * 0x9E3779B97F4A7C15L | 1; // So that no recipe can know it.
    files.add(null);
    List<Runnable> damage = new ArrayList<>();
    while (recipe.hasRemaining()) {
      Step step = Step.values()[take() % Step.values().length];
      switch (step) {
        case RECORD -> {
          int length = take();
          byte[] record = new byte[Math.min(length, recipe.remaining())];
          recipe.get(record);
          open.add(record);
        }
        case SYNC -> seal(0, 0);
        case FORGE -> seal(place(), take());
        case ROLL -> {
          if (files.size() < MAX_SEGMENTS) {
            roll();
          }
        }
        default -> damage.add(damage(step, take(), place(), take()));
      }
    }
    roll();
    files.set(0, fileHeader("OPTIMMAN", 1, files.size() - 1, 0));
    files.forEach(file -> undamaged.add(file.clone()));
    damage.forEach(Runnable::run);
  }

  boolean fileHeadersAreWhole() {
    for (int file = 0; file < files.size(); file++) {
      if (!unchanged(file, 0, FILE_HEADER_BYTES)) {
        return false;
      }
    }
    return true;
  }

  boolean isWhole(Group group) {
    return group.records() != null && unchanged(group.file(), group.offset(), group.bytes().length);
  }

  boolean headerIsWhole(Group group) {
    return unchanged(group.file(), group.offset(), HEADER_BYTES);
  }

  private boolean unchanged(int file, int offset, int length) {
    int end = offset + length;
    return files.get(file).length >= end
        && Arrays.equals(files.get(file), offset, end, undamaged.get(file), offset, end);
  }

  private Runnable damage(Step step, int which, int place, int mask) {
    return () -> {
      int file = which % files.size();
      byte[] bytes = files.get(file);
      // The padding of the first block would take most of the blows.
      int at = place % (FILE_HEADER_BYTES + undamaged.get(file).length - BLOCK_BYTES);
      at += at < FILE_HEADER_BYTES ? 0 : BLOCK_BYTES - FILE_HEADER_BYTES;
      if (at < bytes.length) {
        switch (step) {
          case FLIP -> bytes[at] ^= (byte) mask;
          case CUT -> files.set(file, Arrays.copyOf(bytes, at));
          default -> Arrays.fill(bytes, at, bytes.length, (byte) 0);
        }
      }
    };
  }

  private void seal(int place, int mask) {
    if (open.isEmpty()) {
      return;
    }
    int bodyBytes = open.stream().mapToInt(record -> Integer.BYTES + record.length).sum();
    ByteBuffer group = ByteBuffer.allocate(HEADER_BYTES + bodyBytes);
    group.putLong(salt).putLong(position + 1).putInt(open.size()).putInt(bodyBytes).putLong(0);
    open.forEach(record -> group.putInt(record.length).put(record));
    // Any byte but those of the salt, and of the checksums, which are about to be overwritten.
    group.array()[Long.BYTES + place % (group.capacity() - Long.BYTES)] ^= (byte) mask;

    int offset = BLOCK_BYTES + segment.size();
    group.putInt(24, checksum(group.slice(HEADER_BYTES, bodyBytes)));
    group.putInt(
        28, checksum(ByteBuffer.allocate(36).put(group.slice(0, 28)).putLong(offset).flip()));
    boolean misplaced = group.getLong(8) != position + 1;
    List<byte[]> records = split(group.slice(HEADER_BYTES, bodyBytes));
    boolean sound =
        !misplaced
            && records != null
            && records.size() == open.size()
            && group.getInt(16) == open.size()
            && group.getInt(20) == bodyBytes;
    groups.add(new Group(files.size(), offset, group.array(), sound ? records : null, misplaced));
    segment.writeBytes(group.array());
    position += open.size();
    open.clear();
  }

  private static List<byte[]> split(ByteBuffer body) {
    List<byte[]> records = new ArrayList<>();
    while (body.hasRemaining()) {
      int length = body.remaining() < Integer.BYTES ? -1 : body.getInt();
      if (length < 0 || length > body.remaining()) {
        return null;
      }
      records.add(new byte[length]);
      body.get(records.get(records.size() - 1));
    }
    return records;
  }

  private void roll() {
    seal(0, 0);
    byte[] header = fileHeader("OPTIMLOG", files.size(), salt, 2 * BLOCK_BYTES);
    byte[] unused = new byte[2 * HEADER_BYTES];
    files.add(Examples.join(List.of(header, segment.toByteArray(), unused)));
    segment.reset();
  }

  private static byte[] fileHeader(String magic, long first, long second, long third) {
    ByteBuffer header = ByteBuffer.allocate(BLOCK_BYTES).put(magic.getBytes(US_ASCII)).putInt(1);
    header.putLong(first).putLong(second).putLong(third);
    return header.putInt(checksum(header.slice(0, header.position()))).array();
  }

  private static int checksum(ByteBuffer bytes) {
    CRC32C crc = new CRC32C();
    crc.update(bytes);
    return (int) crc.getValue();
  }

  private int take() {
    return recipe.hasRemaining() ? recipe.get() & 0xFF : 0;
  }

  private int place() {
    return take() << 8 | take();
  }
}
