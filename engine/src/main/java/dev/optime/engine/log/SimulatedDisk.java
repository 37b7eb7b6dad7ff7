package dev.optime.engine.log;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;

/** One folder in memory, which keeps no more than {@link Disk} promises. Its monitor guards it. */
public final class SimulatedDisk implements Disk {
  private static final int SECTOR_BYTES = 512;

  /** A planted bug: the kind of sync that does nothing. */
  public enum Skip {
    NOTHING,
    FILE_SYNC,
    FOLDER_SYNC
  }

  private record Sector(int offset, ByteBuffer bytes) {}

  private static final class Content {
    byte[] bytes = new byte[0];

    void write(Sector sector) {
      if (bytes.length < sector.offset() + SECTOR_BYTES) {
        bytes = Arrays.copyOf(bytes, (sector.offset() / BLOCK_BYTES + 1) * BLOCK_BYTES);
      }
      sector.bytes().get(0, bytes, sector.offset(), SECTOR_BYTES);
    }

    void extend(int size) {
      if (bytes.length < size) {
        bytes = Arrays.copyOf(bytes, size);
      }
    }
  }

  private static final class Inode {
    final Content current = new Content();
    final Content durable = new Content();
    final List<Sector> unsynced = new ArrayList<>();
  }

  private final Skip skip;
  private final Map<Path, Inode> names = new TreeMap<>();
  private final Map<Path, Inode> durableNames = new TreeMap<>();
  private final List<Consumer<Map<Path, Inode>>> unsyncedNames = new ArrayList<>();
  private long operationsLeft = Long.MAX_VALUE;

  /** Makes an empty, sound disk. */
  public SimulatedDisk() {
    this(Skip.NOTHING);
  }

  /** Makes an empty disk with a planted bug. */
  public SimulatedDisk(Skip skip) {
    this.skip = skip;
  }

  /** Lets so many more operations succeed. All later ones fail. */
  public synchronized void cutPowerAfter(long operations) {
    operationsLeft = operations;
  }

  /**
   * Returns the disk as the next boot finds it. Each unsynced sector and each unsynced change of a
   * name has reached it with the chance {@code survival}.
   */
  public synchronized SimulatedDisk reboot(RandomGenerator random, double survival) {
    operationsLeft = 0;
    Map<Path, Inode> surviving = new TreeMap<>(durableNames);
    for (Consumer<Map<Path, Inode>> change : unsyncedNames) {
      if (random.nextDouble() < survival) {
        change.accept(surviving);
      }
    }
    SimulatedDisk next = new SimulatedDisk(skip);
    surviving.forEach(
        (name, old) -> {
          Inode inode = new Inode();
          inode.durable.bytes = old.durable.bytes.clone();
          for (Sector sector : old.unsynced) {
            if (random.nextDouble() < survival) {
              inode.durable.write(sector);
            }
          }
          inode.current.bytes = inode.durable.bytes.clone();
          next.names.put(name, inode);
          next.durableNames.put(name, inode);
        });
    return next;
  }

  private void operate() throws IOException {
    if (operationsLeft == 0) {
      throw new IOException("the power is off");
    }
    operationsLeft--;
  }

  private Inode inode(Path file) throws IOException {
    operate();
    Inode inode = names.get(file);
    if (inode == null) {
      throw new NoSuchFileException(file.toString());
    }
    return inode;
  }

  private void changeNames(Consumer<Map<Path, Inode>> change) {
    change.accept(names);
    unsyncedNames.add(change);
  }

  @Override
  public synchronized List<String> list(Path folder) throws IOException {
    operate();
    return names.keySet().stream().map(file -> file.getFileName().toString()).toList();
  }

  @Override
  public synchronized Input read(Path file) throws IOException {
    return new OpenFile(inode(file));
  }

  @Override
  public synchronized Output write(Path file) throws IOException {
    operate();
    Inode existing = names.get(file);
    if (existing != null) {
      return new OpenFile(existing);
    }
    Inode inode = new Inode();
    changeNames(folder -> folder.put(file, inode));
    return new OpenFile(inode);
  }

  @Override
  public synchronized void rename(Path from, Path to) throws IOException {
    Inode inode = inode(from);
    changeNames(
        folder -> {
          folder.remove(from);
          folder.put(to, inode);
        });
  }

  @Override
  public synchronized void delete(Path file) throws IOException {
    Inode inode = inode(file);
    changeNames(folder -> folder.remove(file, inode));
  }

  @Override
  public synchronized void syncFolder(Path folder) throws IOException {
    operate();
    if (skip != Skip.FOLDER_SYNC) {
      durableNames.clear();
      durableNames.putAll(names);
      unsyncedNames.clear();
    }
  }

  @Override
  public long freeBytes(Path folder) {
    return Long.MAX_VALUE;
  }

  private final class OpenFile implements Input, Output {
    private final Inode inode;

    OpenFile(Inode inode) {
      this.inode = inode;
    }

    @Override
    public long size() {
      synchronized (SimulatedDisk.this) {
        return inode.current.bytes.length;
      }
    }

    @Override
    public void read(ByteBuffer target, long offset) throws IOException {
      synchronized (SimulatedDisk.this) {
        operate();
        target.put(inode.current.bytes, (int) offset, target.remaining());
      }
    }

    @Override
    public void write(ByteBuffer blocks, long offset) throws IOException {
      if ((offset | blocks.remaining()) % BLOCK_BYTES != 0) {
        throw new AssertionError("a write is not of whole blocks");
      }
      synchronized (SimulatedDisk.this) {
        operate();
        inode.current.extend((int) offset + blocks.remaining());
        for (int at = (int) offset; blocks.hasRemaining(); at += SECTOR_BYTES) {
          byte[] bytes = new byte[SECTOR_BYTES];
          blocks.get(bytes);
          Sector sector = new Sector(at, ByteBuffer.wrap(bytes));
          inode.current.write(sector);
          inode.unsynced.add(sector);
        }
      }
    }

    @Override
    public void sync() throws IOException {
      synchronized (SimulatedDisk.this) {
        operate();
        // The bug spares the headers: without them no log would open, and it would be too plain.
        if (skip != Skip.FILE_SYNC || inode.unsynced.stream().anyMatch(s -> s.offset() == 0)) {
          inode.durable.extend(inode.current.bytes.length);
          inode.unsynced.forEach(inode.durable::write);
          inode.unsynced.clear();
        }
      }
    }

    @Override
    public void close() {}
  }
}
