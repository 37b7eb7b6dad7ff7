package dev.optime.engine;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.Connection;
import dev.optime.Optime;
import dev.optime.Table;
import dev.optime.engine.catalog.SystemTables;
import dev.optime.engine.log.Disk;
import dev.optime.engine.log.Progress;
import dev.optime.engine.log.Redo;
import dev.optime.engine.store.BackupWriter;
import dev.optime.engine.store.Inspection.Finding;
import dev.optime.engine.store.Storage;
import dev.optime.wire.Reply.Row;
import dev.optime.wire.WireWriter;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import java.util.zip.CRC32C;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Restoring and verifying, above all what is damaged. */
class OfflineTest {
  private static final Row HEADER = new Row(new byte[0], new byte[] {1});

  @TempDir Path root;
  private Path data;
  private Path file;

  @BeforeEach
  void name() {
    data = root.resolve("data");
    file = root.resolve("backup");
  }

  @Test
  void verifyChangesNothingAndKeepsOutOfAFolderInUse() throws Exception {
    try (Server server = serve()) {
      write(server);
      assertThatThrownBy(() -> Offline.verify(data)).hasMessageContaining("in use");
    }
    Map<Path, String> before = hashes();
    assertThat(Offline.verify(data))
        .allMatch(Finding::sound)
        .map(Finding::part)
        .containsExactly("store", "log", "system tables");
    assertThat(hashes()).isEqualTo(before);
  }

  @ParameterizedTest
  @CsvSource({
    "store, .sst, flip, checksum mismatch",
    "store, .sst, delete, .sst",
    "store, CURRENT, delete, CURRENT",
    "log, manifest, flip, fails its checksum",
    "log, 1.log, delete, 1.log is missing"
  })
  void verifyNamesTheDamage(String part, String ending, String harm, String words)
      throws Exception {
    try (Server server = serve()) {
      write(server);
    }
    Path victim;
    try (Stream<Path> files = Files.list(data.resolve(part))) {
      victim = files.filter(each -> each.toString().endsWith(ending)).max(Path::compareTo).get();
    }
    byte[] bytes = Files.readAllBytes(victim);
    Files.delete(victim);
    if (harm.equals("flip")) {
      bytes[20] ^= 1;
      Files.write(victim, bytes);
    }
    Map<Path, String> before = hashes();
    assertDamage(data, part, words);
    assertThat(hashes()).isEqualTo(before);
  }

  @ParameterizedTest
  @CsvSource({"0, unknown kind", "2, could not read", "99, not in the catalog"})
  void verifyFindsRowsThatMakeNoSense(int table, String words) throws IOException {
    try (Storage storage = Storage.open(data, Disk.REAL, 0, new Progress())) {
      WireWriter record = new WireWriter();
      Redo.put(record, table, new byte[] {9}, new byte[0]);
      storage.log().append(record.array(), record.size());
    }
    assertDamage(data, "system tables", words);
  }

  @Test
  void aNewerFolderIsRefusedUntouchedByAll() throws Exception {
    try (Server server = serve()) {
      write(server);
    }
    Files.writeString(data.resolve("optime.format"), "Optime data format 2\n");
    Files.delete(data.resolve("optime.lock"));
    backUp(HEADER);
    Map<Path, String> before = hashes();
    assertThatThrownBy(this::serve).hasMessageContaining("use a newer Optime");
    assertThatThrownBy(() -> Offline.verify(data)).hasMessageContaining("use a newer Optime");
    assertThatThrownBy(() -> Offline.restore(file, data)).hasMessageContaining("is not empty");
    assertThat(hashes()).isEqualTo(before);
  }

  @Test
  void aNewerBackupIsRefused() throws IOException {
    backUp(new Row(new byte[0], new byte[] {2}));
    assertThatThrownBy(() -> Offline.restore(file, data)).hasMessageContaining("data format 2");
    ByteBuffer bytes = ByteBuffer.wrap(Files.readAllBytes(file)).putInt(12, 2);
    CRC32C crc = new CRC32C();
    crc.update(bytes.array(), 0, 16);
    Files.write(file, bytes.putInt(16, (int) crc.getValue()).array());
    assertThatThrownBy(() -> Offline.restore(file, data)).hasMessageContaining("backup format 2");
    assertThat(data).doesNotExist();
  }

  @Test
  void everyCutAndEveryFlippedByteOfABackupIsFound() throws IOException {
    backUp(HEADER, row(20, "key", 5));
    byte[] whole = Files.readAllBytes(file);
    for (int at = 0; at < whole.length; at++) {
      byte[] flipped = whole.clone();
      flipped[at] ^= 1;
      for (byte[] bytes :
          List.of(flipped, Arrays.copyOf(whole, at), Arrays.copyOf(whole, whole.length + 1 + at))) {
        Files.write(file, bytes);
        assertThatThrownBy(() -> Offline.verify(file))
            .isInstanceOf(IOException.class)
            .hasMessageMatching(".*(is damaged at offset|is not an Optime backup).*");
      }
    }
  }

  @Test
  void aBackupThatLostABlockLeavesNothing() throws IOException {
    backUp(HEADER, row(20, "a", 300_000), row(20, "b", 300_000), row(20, "c", 300_000));
    byte[] whole = Files.readAllBytes(file);
    int second = 20 + 8 + ByteBuffer.wrap(whole).getInt(20);
    int third = second + 8 + ByteBuffer.wrap(whole).getInt(second);
    ByteBuffer spliced = ByteBuffer.allocate(whole.length - (third - second));
    Files.write(
        file, spliced.put(whole, 0, second).put(whole, third, whole.length - third).array());

    assertThatThrownBy(() -> Offline.restore(file, data)).hasMessageContaining("offset " + second);
    assertThat(data).doesNotExist();
    Files.createDirectory(data);
    assertThatThrownBy(() -> Offline.restore(file, data)).hasMessageContaining("checksum");
    assertThat(data).isEmptyDirectory();
  }

  @Test
  void aRestoreThatWasKilledIsNotServed() throws IOException {
    backUp(HEADER);
    Offline.restore(file, data);
    Files.move(data.resolve("optime.format"), data.resolve("optime.format.restoring"));
    assertThatThrownBy(this::serve).hasMessageContaining("has not finished");
  }

  @Test
  void aBackupIsPrivateAndReplacesNothing() throws IOException {
    backUp(HEADER);
    Offline.restore(file, data);
    assertThat(Files.getPosixFilePermissions(file))
        .isEqualTo(PosixFilePermissions.fromString("rw-------"));
    assertThat(Files.getPosixFilePermissions(data))
        .isEqualTo(PosixFilePermissions.fromString("rwx------"));
    assertThatThrownBy(() -> backUp(HEADER)).hasMessageContaining("exists already");
  }

  @Test
  void twoSnapshotsAreNeverJoined() {
    Row catalog = row(SystemTables.CATALOG, "a", 1);
    assertThatThrownBy(() -> backUp(HEADER, catalog, HEADER, catalog))
        .hasMessageContaining("the connection was lost");
    assertThat(root).isEmptyDirectory();
  }

  private Server serve() {
    return Server.builder().data(data).port(0).start();
  }

  private static void write(Server server) {
    try (Client client = Optime.connect(server.url());
        Connection connection = client.connection()) {
      connection.write(Table.of("table", Codec.STRING, Codec.STRING), "key", "value");
    }
  }

  private void backUp(Row... rows) throws IOException {
    try (BackupWriter writer = BackupWriter.create(file)) {
      for (Row row : rows) {
        writer.add(row);
      }
      writer.finish();
    }
  }

  private static Row row(int table, String key, int valueBytes) {
    ByteBuffer whole = ByteBuffer.allocate(Integer.BYTES + key.length());
    return new Row(whole.putInt(table).put(key.getBytes(ISO_8859_1)).array(), new byte[valueBytes]);
  }

  private static void assertDamage(Path path, String part, String words) throws IOException {
    List<Finding> damage = Offline.verify(path).stream().filter(each -> !each.sound()).toList();
    assertThat(damage).map(Finding::part).containsExactly(part);
    assertThat(damage.get(0).text()).contains(words);
  }

  private Map<Path, String> hashes() throws Exception {
    Map<Path, String> hashes = new TreeMap<>();
    try (Stream<Path> paths = Files.walk(data)) {
      for (Path path : paths.toList()) {
        byte[] content = Files.isDirectory(path) ? new byte[0] : Files.readAllBytes(path);
        byte[] hash = MessageDigest.getInstance("SHA-256").digest(content);
        hashes.put(path, HexFormat.of().formatHex(hash) + " " + Files.getLastModifiedTime(path));
      }
    }
    return hashes;
  }
}
