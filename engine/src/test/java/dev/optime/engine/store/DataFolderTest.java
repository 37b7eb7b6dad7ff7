package dev.optime.engine.store;

import static dev.optime.engine.store.StorageTest.bytes;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.optime.engine.log.Disk;
import dev.optime.engine.log.Progress;
import dev.optime.engine.log.SimulatedDisk;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.rocksdb.RocksDB;

/** Which folders are taken, which are refused, and in what words. */
class DataFolderTest {
  @TempDir Path folder;
  @TempDir Path temporary;

  /** Another process: it commits one record, says how that went, and stays until it is killed. */
  static final class Other {
    private Other() {}

    public static void main(String[] arguments) throws Exception {
      Progress progress = new Progress();
      try (Storage storage = Storage.open(Path.of(arguments[0]), Disk.REAL, 0, progress)) {
        long position = StorageTest.put(storage, 1, "key", bytes("value"));
        storage.log().flush();
        System.out.println(progress.await(() -> storage.log().durablePosition() == position));
        System.in.read();
      } catch (IOException e) {
        System.out.println(e.getMessage());
      }
    }
  }

  @Test
  void aFolderInUseIsRefusedHereAndThenStillElsewhere() throws Exception {
    Storage storage = open(folder);
    try (storage) {
      assertRefused(folder.resolve("log/.."), "is in use by another Optime server");
      Process other = startOther();
      try {
        assertThat(other.inputReader(UTF_8).readLine()).endsWith("in use by another Optime server");
      } finally {
        other.destroyForcibly().waitFor();
      }
    }
    open(folder).close();
  }

  @Test
  void aKilledServerLeavesItsCommitsAndNoLockOrTemporaryFile() throws Exception {
    Process other = startOther();
    try {
      assertThat(other.inputReader(UTF_8).readLine()).isEqualTo("true");
      assertRefused(folder, "is in use by another Optime server");
    } finally {
      other.toHandle().destroyForcibly();
      other.waitFor();
    }
    assertThat(temporary).isEmptyDirectory();
    try (Storage storage = open(folder)) {
      assertThat(storage.store().get(1, bytes("key"))).isEqualTo(bytes("value"));
    }
  }

  @Test
  void aNewerFolderIsRefusedUntouched() throws IOException {
    Files.writeString(folder.resolve("optime.format"), "Optime data format 2\n");
    assertRefused(folder, "has format 2, but this Optime reads format 1");
    assertThat(Disk.REAL.list(folder)).containsExactly("optime.format");
  }

  @Test
  void aNewerStoreIsRefused() throws Exception {
    open(folder).close();
    try (RocksDB rocks = RocksDB.open(folder.resolve("store").toString())) {
      rocks.put(RocksStore.VERSION_KEY, ByteBuffer.allocate(8).putLong(2).array());
    }
    assertRefused(folder, "has store format 2, but this Optime reads format 1");
  }

  @Test
  void someoneElsesFolderIsRefusedUntouched() throws IOException {
    Path file = Files.writeString(folder.resolve("thesis.txt"), "mine");
    assertRefused(folder, "is not an Optime data folder");
    assertRefused(file, "is a file, not a folder");
    assertThat(Disk.REAL.list(folder)).containsExactly("thesis.txt");
  }

  @Test
  void aFolderThatLostItsLogOrStoreIsNotTakenForNew() throws IOException {
    open(folder).close();
    Files.move(folder.resolve("log"), temporary.resolve("log"));
    assertRefused(folder, "manifest is missing");
    Files.move(temporary.resolve("log"), folder.resolve("log"));
    Files.move(folder.resolve("store"), temporary.resolve("store"));
    assertRefused(folder, "cannot open the store");
  }

  @Test
  void anInterruptedCreationIsFinished() throws IOException {
    Path nested = folder.resolve("not/there/yet");
    SimulatedDisk disk = new SimulatedDisk();
    disk.cutPowerAfter(2);
    assertThatThrownBy(() -> Storage.open(nested, disk, 0, new Progress()))
        .hasMessage("the power is off");
    try (Storage storage = Storage.open(nested, disk.reboot(new Random(1), 1), 0, new Progress())) {
      assertThat(storage.log().appendedPosition()).isZero();
    }
  }

  private Process startOther() throws IOException {
    return new ProcessBuilder(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "-Djava.io.tmpdir=" + temporary,
            "-cp",
            System.getProperty("java.class.path"),
            Other.class.getName(),
            folder.toString())
        .redirectError(ProcessBuilder.Redirect.DISCARD)
        .start();
  }

  private static Storage open(Path path) throws IOException {
    return Storage.open(path, Disk.REAL, 0, new Progress());
  }

  private static void assertRefused(Path path, String message) {
    assertThatThrownBy(() -> open(path))
        .isInstanceOf(IOException.class)
        .hasMessageContaining(message);
  }
}
