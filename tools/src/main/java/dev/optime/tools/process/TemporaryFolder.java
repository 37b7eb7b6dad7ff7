package dev.optime.tools.process;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.stream.Stream;

/** A new folder that is removed, with all that is in it, on closing. It is thread-safe. */
public final class TemporaryFolder implements AutoCloseable {
  private final Path path;

  private TemporaryFolder(Path path) {
    this.path = path;
  }

  /** Returns where the system keeps temporary files. */
  public static Path systemParent() {
    return Path.of(System.getProperty("java.io.tmpdir"));
  }

  /** Makes a folder among the system's temporary files. */
  public static TemporaryFolder create(String purpose) {
    return create(systemParent(), purpose);
  }

  /** Makes a folder inside {@code parent}. */
  public static TemporaryFolder create(Path parent, String purpose) {
    try {
      Path path = Files.createTempDirectory(parent, "optime-" + purpose + "-");
      return new TemporaryFolder(path.toAbsolutePath());
    } catch (IOException e) {
      throw new ToolException("cannot make a temporary folder in " + parent + " (" + e + ")");
    }
  }

  /** Returns the folder. */
  public Path path() {
    return path;
  }

  @Override
  public synchronized void close() {
    if (!Files.exists(path)) {
      return;
    }
    try (Stream<Path> files = Files.walk(path)) {
      for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
        Files.deleteIfExists(file);
      }
    } catch (IOException | UncheckedIOException e) {
      throw new ToolException("cannot remove " + path, e);
    }
  }
}
