package dev.optime.engine.log;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.zip.CRC32C;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What recovery makes of real files that were cut, zeroed, flipped or removed. */
class RecoveryTest {
  private static final int START = Disk.BLOCK_BYTES;
  private static final int SEGMENT_BYTES = 2 * Disk.BLOCK_BYTES;
  private static final int SECTOR_BYTES = 512;

  @TempDir Path path;
  private LogFolder folder;

  /** Keeps records as text, and loses them all with each restart. */
  private static final class Records implements Follower {
    final List<String> taken = new ArrayList<>();

    @Override
    public long position() {
      return taken.size();
    }

    @Override
    public void accept(byte[] bytes, int offset, int length) {
      taken.add(new String(bytes, offset, length, ISO_8859_1));
    }

    @Override
    public void checkpoint() {}
  }

  @BeforeEach
  void createLog() throws IOException {
    folder = new LogFolder(Disk.REAL, path, new Random(1), SEGMENT_BYTES, SEGMENT_BYTES);
    SegmentedLog.create(folder);
  }

  @Test
  void aLastGroupCutOrZeroedAtAnyOffsetIsDroppedWhole() throws IOException {
    try (SegmentedLog log = open(new Records())) {
      commit(log, "one", "");
      commit(log, "three", "four");
    }
    Map<Path, byte[]> files = snapshot();
    byte[] whole = files.get(folder.segment(1));
    int last = START + groupBytes("one", "");
    int end = last + groupBytes("three", "four");
    for (int cut = last; cut <= end; cut++) {
      List<String> kept = cut < end ? List.of("one", "") : List.of("one", "", "three", "four");
      for (int length : new int[] {cut, SEGMENT_BYTES}) {
        restore(files);
        Files.write(folder.segment(1), Arrays.copyOf(Arrays.copyOf(whole, cut), length));
        assertStartsCommitsAndRestarts(kept);
      }
    }
  }

  @Test
  void aLastGroupMissingAnyOfItsSectorsIsDroppedWhole() throws IOException {
    byte[] before;
    try (SegmentedLog log = open(new Records())) {
      commit(log, "a".repeat(SECTOR_BYTES - 50)); // So that the next header spans two sectors.
      before = Files.readAllBytes(folder.segment(1));
      commit(log, "b".repeat(1000), "c".repeat(1000));
    }
    Map<Path, byte[]> files = snapshot();
    int sectors = 5;
    for (int missing = 1; missing < 1 << sectors; missing++) {
      byte[] torn = files.get(folder.segment(1)).clone();
      for (int sector = 0; sector < sectors; sector++) {
        if ((missing & (1 << sector)) != 0) {
          int offset = START + sector * SECTOR_BYTES;
          System.arraycopy(before, offset, torn, offset, SECTOR_BYTES);
        }
      }
      restore(files);
      Files.write(folder.segment(1), torn);
      assertStartsCommitsAndRestarts(List.of("a".repeat(SECTOR_BYTES - 50)));
    }
  }

  @Test
  void aFlippedByteAnywhereBeforeTheLastGroupIsRefusedAndLocated() throws IOException {
    String filler = "x".repeat(SEGMENT_BYTES - START - 120);
    try (SegmentedLog log = open(new Records())) {
      commit(log, "one", "two");
      commit(log, "three");
      commit(log, filler); // Too much for the first segment.
      commit(log, "last");
    }
    int second = START + groupBytes("one", "two");
    assertFlipsAreRefused(path.resolve(Manifest.NAME), 0, FileHeader.BYTES);
    for (int segment = 1; segment <= 3; segment++) {
      assertFlipsAreRefused(folder.segment(segment), 0, FileHeader.BYTES);
    }
    assertFlipsAreRefused(folder.segment(1), START, second);
    assertFlipsAreRefused(folder.segment(1), second, second + groupBytes("three"));
    assertFlipsAreRefused(folder.segment(2), START, START + groupBytes(filler));
    assertStartsCommitsAndRestarts(List.of("one", "two", "three", filler, "last"));
  }

  @Test
  void aMissingEmptiedOrSwappedFileIsRefused() throws IOException {
    try (SegmentedLog log = open(new Records())) {
      for (int i = 0; i < 3; i++) {
        commit(log, "x".repeat(3000));
      }
    }
    Map<Path, byte[]> files = snapshot();
    assertThat(files).hasSize(5);
    for (Path file : files.keySet()) {
      Files.delete(file);
      assertRefused(file + " is missing");
      Files.write(file, new byte[0]);
      assertRefused(file + " is damaged at offset 0");
      restore(files);
    }
    Files.write(folder.segment(2), Arrays.copyOf(files.get(folder.segment(2)), START));
    assertRefused(folder.segment(2) + " is damaged at offset " + START);
    Files.write(folder.segment(2), files.get(folder.segment(3)));
    assertRefused(folder.segment(2) + " is damaged at offset 0: it holds segment 3");
  }

  @Test
  void aValueThatHoldsACopyOfTheLogIsNotTakenForGroups() throws IOException {
    try (SegmentedLog log = open(new Records())) {
      commit(log, "one");
      byte[] segment = Files.readAllBytes(folder.segment(1));
      commit(log, new String(segment, START, groupBytes("one"), ISO_8859_1).repeat(20));
    }
    byte[] torn = Files.readAllBytes(folder.segment(1));
    int last = START + groupBytes("one");
    Arrays.fill(torn, last, last + GroupHeader.BYTES, (byte) 0);
    Files.write(folder.segment(1), torn);
    assertStartsCommitsAndRestarts(List.of("one"));
  }

  @Test
  void releasedSegmentsAreRecycledAndTheirOldGroupsIgnored() throws IOException {
    Records records = new Records();
    try (SegmentedLog log = open(records)) {
      for (int i = 0; i < 200; i++) {
        commit(log, "%0900d".formatted(i)); // Equal sizes leave old headers where new ones go.
        if (i % 10 == 0) {
          log.drain();
          log.release();
        }
        assertThat(Disk.REAL.list(path)).hasSizeLessThan(9);
      }
      commit(log, "%0900d".formatted(200));
    }
    Manifest manifest = Manifest.read(Disk.REAL, path);
    assertThat(Files.readAllBytes(folder.segment(manifest.lastSegment()))[START + 7]).isNotZero();
    assertRefused("the store ends at record 0");
    open(records).close();
    assertThat(records.taken).hasSize(201).isSorted().doesNotHaveDuplicates();
  }

  @Test
  void aNewerLogFormatIsNotCalledDamage() throws IOException {
    open(new Records()).close();
    byte[] bytes = Files.readAllBytes(folder.segment(1));
    ByteBuffer.wrap(bytes).putInt(8, FileHeader.VERSION + 1);
    CRC32C crc = new CRC32C();
    crc.update(bytes, 0, FileHeader.BYTES - 4);
    ByteBuffer.wrap(bytes).putInt(FileHeader.BYTES - 4, (int) crc.getValue());
    Files.write(folder.segment(1), bytes);
    assertRefused("has log format 2, but this Optime reads format 1");
  }

  private void assertFlipsAreRefused(Path file, int from, int to) throws IOException {
    byte[] whole = Files.readAllBytes(file);
    for (int offset = from; offset < to; offset++) {
      byte[] flipped = whole.clone();
      flipped[offset] ^= (byte) (1 << (offset % 8));
      Files.write(file, flipped, StandardOpenOption.WRITE);
      assertThatThrownBy(() -> open(new Records()), "offset %d", offset)
          .hasMessageContaining(file + " is damaged at offset " + from + ":");
    }
    Files.write(file, whole);
  }

  private void assertRefused(String message) throws IOException {
    Map<Path, byte[]> before = snapshot();
    assertThatThrownBy(() -> open(new Records())).hasMessageContaining(message);
    assertThat(snapshot()).containsExactlyEntriesOf(before);
  }

  private void assertStartsCommitsAndRestarts(List<String> expected) throws IOException {
    Records records = new Records();
    try (SegmentedLog log = open(records)) {
      assertThat(records.taken).isEqualTo(expected);
      commit(log, "new");
    }
    open(records).close();
    assertThat(records.taken.subList(expected.size(), records.taken.size())).containsExactly("new");
  }

  private SegmentedLog open(Records records) throws IOException {
    return SegmentedLog.open(folder, records, new Progress(), SegmentedLog.Wakeups.NONE);
  }

  private static void commit(SegmentedLog log, String... records) throws IOException {
    for (String record : records) {
      log.append(record.getBytes(ISO_8859_1), record.length());
    }
    log.maintain();
    assertThat(log.write()).isTrue();
    log.sync();
    log.maintain();
  }

  private static int groupBytes(String... records) {
    return GroupHeader.BYTES
        + Arrays.stream(records).mapToInt(record -> Backlog.LENGTH_BYTES + record.length()).sum();
  }

  private Map<Path, byte[]> snapshot() throws IOException {
    Map<Path, byte[]> files = new TreeMap<>();
    for (String name : Disk.REAL.list(path)) {
      files.put(path.resolve(name), Files.readAllBytes(path.resolve(name)));
    }
    return files;
  }

  private void restore(Map<Path, byte[]> files) throws IOException {
    for (String name : Disk.REAL.list(path)) {
      Files.delete(path.resolve(name));
    }
    for (Map.Entry<Path, byte[]> file : files.entrySet()) {
      Files.write(file.getKey(), file.getValue());
    }
  }
}
