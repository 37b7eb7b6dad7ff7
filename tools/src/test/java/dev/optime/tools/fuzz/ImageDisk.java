package dev.optime.tools.fuzz;

import dev.optime.engine.log.Disk;
import dev.optime.engine.log.SimulatedDisk;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;

/** Shows recovery the files of an image, which may end anywhere, and notes whether it writes. */
final class ImageDisk implements Disk {
  private final List<byte[]> files;
  private final Disk written = new SimulatedDisk();
  private boolean changed;

  ImageDisk(LogImage image) {
    files = image.files;
  }

  boolean changed() {
    return changed;
  }

  @Override
  public Input read(Path file) throws IOException {
    String name = file.getFileName().toString();
    int index = name.equals("manifest") ? 0 : Integer.parseInt(name.replace(".log", ""));
    if (index >= files.size()) {
      return written.read(file);
    }
    byte[] bytes = files.get(index);
    return new Input() {
      @Override
      public long size() {
        return bytes.length;
      }

      @Override
      public void read(ByteBuffer target, long offset) {
        target.put(bytes, Math.toIntExact(offset), target.remaining());
      }

      @Override
      public void close() {}
    };
  }

  @Override
  public List<String> list(Path folder) throws IOException {
    return written.list(folder);
  }

  @Override
  public Output write(Path file) throws IOException {
    changed = true;
    return written.write(file);
  }

  @Override
  public void rename(Path from, Path to) throws IOException {
    changed = true;
    written.rename(from, to);
  }

  @Override
  public void delete(Path file) throws IOException {
    changed = true;
    written.delete(file);
  }

  @Override
  public long freeBytes(Path folder) throws IOException {
    return written.freeBytes(folder);
  }

  @Override
  public void syncFolder(Path folder) {}
}
