package dev.optime.engine.store;

import dev.optime.engine.log.Disk;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** Work on whole folders. */
public final class Folders {
  private Folders() {}

  /** Deletes a file or a folder with all that is in it, if it exists. Links are not followed. */
  public static void delete(Path path) throws IOException {
    for (Path each : deepestFirst(path)) {
      Files.deleteIfExists(each);
    }
  }

  /** Makes a folder and all that is in it durable, if it exists. */
  public static void syncAll(Path path) throws IOException {
    for (Path each : deepestFirst(path)) {
      if (Files.isDirectory(each)) {
        Disk.REAL.syncFolder(each);
      } else {
        try (FileChannel file = FileChannel.open(each, StandardOpenOption.WRITE)) {
          file.force(true);
        }
      }
    }
  }

  private static List<Path> deepestFirst(Path path) throws IOException {
    if (!Files.exists(path)) {
      return List.of();
    }
    try (Stream<Path> all = Files.walk(path)) {
      return all.sorted(Comparator.reverseOrder()).toList();
    }
  }
}
