package dev.optime.engine.store;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.rocksdb.NativeLibraryLoader;
import org.rocksdb.RocksDB;

/**
 * Loads RocksDB's native library. Left to itself, RocksDB deletes its 17 MB temporary copy only at
 * a clean exit. A loaded library needs no name, so this deletes it at once.
 */
final class RocksLibrary {
  /** RocksDB's own setting, for machines that forbid running code from the temporary folder. */
  private static final String FOLDER_VARIABLE = "ROCKSDB_SHAREDLIB_DIR";

  private static boolean loaded; // Guarded by the class.

  private RocksLibrary() {}

  static synchronized void load() throws IOException {
    if (loaded) {
      return;
    }
    String parent =
        System.getenv().getOrDefault(FOLDER_VARIABLE, System.getProperty("java.io.tmpdir"));
    File folder = Files.createTempDirectory(Path.of(parent), "optime-rocksdb").toFile();
    try {
      NativeLibraryLoader.getInstance().loadLibrary(folder.getPath());
      RocksDB.loadLibrary();
      loaded = true;
    } catch (UnsatisfiedLinkError | RuntimeException e) {
      throw new IOException(
          "cannot load RocksDB's native library from %s (%s names another place): %s"
              .formatted(parent, FOLDER_VARIABLE, e.getMessage()),
          e);
    } finally {
      // Windows refuses this while the library is loaded. There RocksDB's deletion at exit remains.
      File[] files = folder.listFiles();
      for (File file : files == null ? new File[0] : files) {
        file.delete();
      }
      folder.delete();
    }
  }
}
