package dev.optime.engine.store;

import dev.optime.engine.log.Disk;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * The store of a cluster's member, which follows the replicated log. Any thread may read it. One
 * thread calls the other methods.
 */
public final class ReplicaStore implements Store {
  private final RocksStore rocks;
  private final Applier applier;
  private final Runnable hurry;

  private ReplicaStore(RocksStore rocks, Runnable hurry) {
    this.rocks = rocks;
    this.applier = new Applier(rocks);
    this.hurry = hurry;
  }

  /**
   * Replaces {@code folder} with a copy of {@code checkpoint}, or with an empty store, and opens
   * it.
   *
   * @param hurry arranges for a call to {@link #write}
   */
  public static ReplicaStore open(Path folder, @Nullable Path checkpoint, Runnable hurry)
      throws IOException {
    Folders.delete(folder);
    if (checkpoint == null) {
      Files.createDirectories(folder);
    } else {
      copy(checkpoint, folder);
    }
    return new ReplicaStore(RocksStore.open(folder, checkpoint == null), hurry);
  }

  /** Copies a store that is not open. Its data files never change, so links will do for them. */
  public static void copy(Path from, Path to) throws IOException {
    Files.createDirectories(to);
    for (String name : Disk.REAL.list(from)) {
      if (name.endsWith(".sst")) {
        link(from.resolve(name), to.resolve(name));
      } else if (name.equals("CURRENT") || name.matches("MANIFEST-[0-9]+")) {
        Files.copy(from.resolve(name), to.resolve(name));
      }
    }
    Folders.syncAll(to);
  }

  /** Takes the next record. It reaches the store with the next {@link #write}, if not before. */
  public void accept(byte[] bytes, int offset, int length) throws IOException {
    applier.accept(bytes, offset, length);
  }

  /** Makes all the records that it has taken readable. */
  public void write() throws IOException {
    applier.write();
  }

  /**
   * Makes a durable copy with all the records that it has taken, in a folder that is not there yet.
   */
  public void checkpoint(Path folder) throws IOException {
    applier.checkpoint();
    rocks.checkpoint(folder);
  }

  /** Waits for the reads under way, and closes it. */
  public void close() {
    rocks.close();
  }

  @Override
  public byte @Nullable [] get(int table, byte[] key) {
    return rocks.get(table, key);
  }

  @Override
  public Page scan(
      int table, byte[] from, byte @Nullable [] to, boolean reverse, int maxRows, int maxBytes) {
    return rocks.scan(table, from, to, reverse, maxRows, maxBytes);
  }

  @Override
  public long appliedPosition() {
    return rocks.appliedPosition();
  }

  @Override
  public void hurry() {
    hurry.run();
  }

  @Override
  public Snapshot snapshot() {
    return rocks.snapshot();
  }

  private static void link(Path existing, Path link) throws IOException {
    try {
      Files.createLink(link, existing);
    } catch (UnsupportedOperationException | FileSystemException noLinksHere) {
      Files.copy(existing, link);
    }
  }
}
