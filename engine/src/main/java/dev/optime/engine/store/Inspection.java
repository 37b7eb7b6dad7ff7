package dev.optime.engine.store;

import dev.optime.engine.log.Disk;
import dev.optime.engine.log.Follower;
import dev.optime.engine.log.LogFolder;
import dev.optime.engine.log.NewerFormatException;
import dev.optime.engine.log.Redo;
import dev.optime.engine.log.SegmentedLog;
import dev.optime.wire.Reply.Row;
import dev.optime.wire.WireException;
import dev.optime.wire.WireReader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.AccessDeniedException;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;

/** Reads all of a data folder as recovery would, and changes nothing. One thread owns it. */
public final class Inspection implements Follower {
  private static final int PAGE_ROWS = 10_000;
  private static final int PAGE_BYTES = 1 << 20;

  /** Stands for a store that cannot be read: the log is then checked, but not replayed. */
  private static final long UNKNOWN_POSITION = Long.MAX_VALUE;

  /** What was found in one part. */
  public record Finding(String part, boolean sound, String text) {}

  private final Redo.Target target;
  private long position = UNKNOWN_POSITION;

  private Inspection(Redo.Target target) {
    this.target = target;
  }

  /**
   * Hands {@code target} the store's rows, and then the log's later changes.
   *
   * @throws IOException if the folder is in use, foreign or of a newer format
   */
  public static List<Finding> run(Path path, Redo.Target target) throws IOException {
    try (DataFolder folder = DataFolder.inspect(path)) {
      Inspection inspection = new Inspection(target);
      Finding store = inspect("store", () -> inspection.readStore(folder.store()));
      return List.of(store, inspect("log", () -> inspection.readLog(folder.log())));
    }
  }

  /** Checks a store that stands alone, and hands its rows to {@code target}. */
  public static Finding store(String name, Path folder, Redo.Target target) throws IOException {
    return inspect(name, () -> new Inspection(target).readStore(folder));
  }

  /** Reads one part of a folder, and says what it holds or throws for what is wrong. */
  public interface Part {
    /** Returns the text of the finding. */
    String read() throws IOException;
  }

  /** Turns the damage that reading a part meets into a finding. */
  public static Finding inspect(String name, Part part) throws IOException {
    try {
      return new Finding(name, true, part.read());
    } catch (NewerFormatException | AccessDeniedException e) {
      throw e;
    } catch (IOException | UncheckedIOException e) {
      return new Finding(name, false, String.valueOf(e.getMessage()));
    }
  }

  private String readStore(Path folder) throws IOException {
    try (RocksStore rocks = RocksStore.openReadOnly(folder);
        Store.Snapshot snapshot = rocks.snapshot()) {
      rocks.verifyChecksums();
      long rows = 0;
      for (boolean more = true; more; ) {
        Store.Page page = snapshot.next(PAGE_ROWS, PAGE_BYTES);
        for (Row row : page.rows()) {
          byte[] key = Arrays.copyOfRange(row.key(), Integer.BYTES, row.key().length);
          target.put(ByteBuffer.wrap(row.key()).getInt(), key, row.value());
        }
        rows += page.rows().size();
        more = page.more();
      }
      position = rocks.appliedPosition();
      return String.format(Locale.ROOT, "%,d rows, up to record %,d", rows, position);
    }
  }

  private String readLog(Path folder) throws IOException {
    long stored = position;
    String tornTail =
        SegmentedLog.check(new LogFolder(Disk.REAL, folder, new SecureRandom()), this);
    String text =
        stored == UNKNOWN_POSITION
            ? "its checksums hold"
            : String.format(
                Locale.ROOT, "%,d records for the next start to apply", position - stored);
    return tornTail == null ? text : text + "; " + tornTail + ", and will be dropped";
  }

  @Override
  public long position() {
    return position;
  }

  @Override
  public void accept(byte[] bytes, int offset, int length) throws IOException {
    position++;
    try {
      Redo.replay(new WireReader(bytes, offset, length), target);
    } catch (WireException e) {
      throw new IOException("record " + position + " of the log is malformed", e);
    }
  }

  @Override
  public void checkpoint() {}
}
