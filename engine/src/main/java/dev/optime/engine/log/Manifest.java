package dev.optime.engine.log;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;

/**
 * Says which segments make up the log. Any other file in the folder is a leftover.
 *
 * @param basePosition the position just before the first record of the first segment
 */
record Manifest(long firstSegment, long lastSegment, long basePosition) {
  static final String NAME = "manifest";

  /** The manifest of a log that has never had a segment. */
  static final Manifest EMPTY = new Manifest(1, 0, 0);

  static Manifest read(Disk disk, Path folder) throws IOException {
    Path file = folder.resolve(NAME);
    try (Disk.Input input = disk.read(file)) {
      ByteBuffer fields = FileHeader.MANIFEST.read(input, file);
      return new Manifest(fields.getLong(), fields.getLong(), fields.getLong());
    } catch (NoSuchFileException e) {
      throw DamagedLogException.missing(file);
    }
  }

  /** Replaces the folder's manifest in one durable step. */
  void write(Disk disk, Path folder, BlockWriter blocks) throws IOException {
    Path draft = folder.resolve(NAME + ".new");
    try (Disk.Output output = disk.write(draft)) {
      FileHeader.MANIFEST.write(output, blocks, firstSegment, lastSegment, basePosition);
      output.sync();
    }
    disk.rename(draft, folder.resolve(NAME));
    disk.syncFolder(folder);
  }
}
