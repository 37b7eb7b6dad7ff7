package dev.optime.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.optime.AsyncConnection;
import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.Connection;
import dev.optime.ErrorCode;
import dev.optime.Optime;
import dev.optime.OptimeException;
import dev.optime.Range;
import dev.optime.Table;
import dev.optime.engine.log.Disk;
import dev.optime.engine.log.FaultyDisk;
import dev.optime.engine.log.FaultyDisk.Fault;
import dev.optime.engine.log.SimulatedDisk;
import dev.optime.engine.log.WatchedDisk;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What a client sees of a disk that fills, fails or has been damaged. */
class DiskFaultTest {
  private static final Table<String, Long> COUNTS = Table.of("counts", Codec.STRING, Codec.LONG);
  private static final Table<Long, byte[]> BULK = Table.of("bulk", Codec.LONG, Codec.BYTES);
  private static final int MEBIBYTE = 1 << 20;

  @TempDir Path folder;
  private Server server;
  private Client client;

  @AfterEach
  void stop() {
    client.close();
    server.close();
  }

  @Test
  void aNearlyFullDiskRefusesWritesServesReadsAndResumes() {
    FaultyDisk disk = new FaultyDisk(Disk.REAL);
    start(disk);
    Connection prepared = client.connection();
    prepared.beginTwoPhase();
    prepared.write(COUNTS, "prepared", 7L);
    prepared.prepare("p");

    disk.setFreeBytes(MEBIBYTE);
    long acknowledged = countUntilRefused();
    assertThatThrownBy(this::count).hasMessageContaining("minFreeBytes");
    prepared.beginTwoPhase();
    prepared.write(COUNTS, "refused", 1L);
    assertThatThrownBy(() -> prepared.prepare("q")).hasMessageContaining("minFreeBytes");
    client.admin().commitPrepared("p");
    try (Client newcomer = Optime.connect(server.url())) {
      assertThat(newcomer.<Long>run(tx -> tx.read(COUNTS, "prepared"))).isEqualTo(7);
    }
    assertThat(counted()).isEqualTo(acknowledged);

    disk.setFreeBytes(Long.MAX_VALUE);
    await(this::tryCount);
    assertThat(counted()).isEqualTo(acknowledged + 1);
  }

  @Test
  void droppingATableGivesItsSpaceBackWhileWritesAreRefused() {
    FaultyDisk disk = new FaultyDisk(Disk.REAL);
    start(disk);
    byte[] value = new byte[MEBIBYTE];
    new Random(1).nextBytes(value);
    try (Connection connection = client.connection()) {
      for (long key = 0; key < 4; key++) {
        connection.write(BULK, key, value);
      }
    }
    stop();
    start(disk);
    assertThat(storeBytes()).isGreaterThan(4 * MEBIBYTE);
    disk.setFreeBytes(0);
    long acknowledged = countUntilRefused();

    client.admin().dropTable(BULK.name());
    await(() -> storeBytes() < MEBIBYTE);
    assertThat(counted()).isEqualTo(acknowledged);
  }

  /** After a failed sync the commit is in the page cache alone, where recovery finds it. */
  @ParameterizedTest
  @EnumSource(names = {"WRITE", "SYNC"})
  void theOutcomeOfACommitThatMetAFailureHoldsThroughAPowerCut(Fault fault) {
    SimulatedDisk platter = new SimulatedDisk();
    FaultyDisk disk = new FaultyDisk(platter);
    start(disk);
    count();
    disk.fail(fault);
    CompletableFuture<Boolean> caught = CompletableFuture.supplyAsync(this::tryCount);
    assertThat(Troubles.await(server)).contains("No space left on device");
    OptimeException refusal =
        catchThrowableOfType(OptimeException.class, () -> Optime.connect(server.url()).close());
    assertThat(refusal.code()).isEqualTo(ErrorCode.STORAGE);
    int failures = disk.failures();
    await(() -> disk.failures() > failures); // An attempt to recover has failed too.
    assertThat(caught.getNow(false)).isFalse();

    disk.fail(Fault.NONE);
    long acknowledged = caught.join() ? 2 : 1;
    await(() -> server.health().good());
    await(this::tryCount);
    assertThat(counted()).isEqualTo(acknowledged + 1);

    platter.cutPowerAfter(0);
    client.close(); // Its goodbye is logged, which is how the server notices.
    Troubles.await(server);
    stop();
    assertThat(disk.openFiles()).isZero();
    start(platter.reboot(new Random(1), 0));
    assertThat(counted()).isEqualTo(acknowledged + 1);
  }

  /** These records are far too few to fill the log's backlog, so only eviction can object. */
  @Test
  void writersPauseWhileTheCacheIsFullOfWhatTheStoreLacks() {
    WatchedDisk disk = new WatchedDisk();
    server =
        Server.builder()
            .data(folder)
            .disk(disk)
            .scheme("backward")
            .set("cacheBytes", "1000")
            .port(0)
            .start();
    client = Optime.connect(server.url());
    List<CompletableFuture<?>> commits = new ArrayList<>();
    disk.hold();
    try {
      await(() -> admitted(1, commits) == 0);
      assertThat(admitted(1000, commits)).isZero();
      assertThat(commits).noneMatch(CompletableFuture::isDone);
    } finally {
      disk.letGo();
    }
    commits.forEach(CompletableFuture::join);
    try (Connection connection = client.connection()) {
      assertThat(connection.scan(BULK, Range.all())).hasSameSizeAs(commits);
    }
  }

  /** Sends commits of new keys, and returns how many of them have become visible. */
  private long admitted(int count, List<CompletableFuture<?>> commits) {
    List<Long> keys = LongStream.range(0, count).map(i -> i + commits.size()).boxed().toList();
    for (long key : keys) {
      AsyncConnection connection = client.asyncConnection();
      connection.begin();
      connection.write(BULK, key, new byte[0]);
      commits.add(connection.commit());
    }
    try (AsyncConnection follower = client.asyncConnection()) {
      follower.begin();
      return follower.readAll(BULK, keys).join().stream().filter(Objects::nonNull).count();
    }
  }

  /** {@code RecoveryTest} tries every offset. Here a client looks at what a few of them leave. */
  @Test
  void aCutLastRecordLeavesWholeTransactions(@TempDir Path copies) throws IOException {
    start(Disk.REAL);
    writePair("first");
    writePair("last");
    for (int kept : new int[] {0, 3, 8, 20}) {
      Path copy = crashImage(copies.resolve("cut" + kept));
      Path segment = segmentWith(copy, "last-a");
      byte[] bytes = Files.readAllBytes(segment);
      int end = indexOf(bytes, "last-a") + kept;
      Arrays.fill(bytes, end, bytes.length, (byte) 0);
      Files.write(segment, kept % 2 == 0 ? bytes : Arrays.copyOf(bytes, end));
      for (long run = 1; run <= 2; run++) {
        try (Server other = Server.builder().data(copy).port(0).start();
            Client visitor = Optime.connect(other.url());
            Connection connection = visitor.connection()) {
          connection.add(COUNTS, "runs", 1);
          assertThat(connection.scan(COUNTS, Range.all()))
              .map(row -> row.getKey() + "=" + row.getValue())
              .containsExactly("first-a=1", "first-b=1", "runs=" + run);
        }
      }
    }
  }

  @Test
  void aFlippedByteInTheMiddleStopsTheStartAndVerifyExplainsIt(@TempDir Path copies)
      throws IOException {
    start(Disk.REAL);
    writePair("first");
    writePair("last");
    Path copy = crashImage(copies.resolve("flipped"));
    assertThat(Offline.verify(copy)).hasSize(3).allMatch(finding -> finding.sound());
    Path segment = segmentWith(copy, "first-a");
    byte[] bytes = Files.readAllBytes(segment);
    bytes[indexOf(bytes, "first-a")] ^= 1;
    Files.write(segment, bytes);

    String place = segment.getFileName() + " is damaged at offset";
    assertThat(Offline.verify(copy))
        .filteredOn(finding -> !finding.sound())
        .singleElement()
        .satisfies(finding -> assertThat(finding.text()).contains(place));
    assertThatThrownBy(() -> Server.builder().data(copy).port(0).start())
        .isInstanceOf(StartException.class)
        .hasMessageContaining(place);
  }

  private void start(Disk disk) {
    server = Server.builder().data(folder).disk(disk).port(0).start();
    client = Optime.connect(server.url());
  }

  private void count() {
    client.run(
        tx -> {
          tx.add(COUNTS, "count", 1);
          return null;
        });
  }

  /** Returns false if the commit was refused with a storage error. */
  private boolean tryCount() {
    try {
      count();
      return true;
    } catch (OptimeException e) {
      assertThat(e.code()).as(e.getMessage()).isEqualTo(ErrorCode.STORAGE);
      return false;
    }
  }

  private long countUntilRefused() {
    long[] tries = {0};
    await(() -> ++tries[0] > 0 && !tryCount());
    return tries[0] - 1;
  }

  private long counted() {
    Long count = client.run(tx -> tx.read(COUNTS, "count"));
    return count == null ? 0 : count;
  }

  private void writePair(String name) {
    client.run(
        tx -> {
          tx.write(COUNTS, name + "-a", 1L);
          tx.write(COUNTS, name + "-b", 1L);
          return null;
        });
  }

  private long storeBytes() {
    return Arrays.stream(folder.resolve("store").toFile().listFiles())
        .mapToLong(file -> file.length())
        .sum();
  }

  /** Copies the folder of the idle server, once that has its spare segment: what a kill leaves. */
  private Path crashImage(Path copy) throws IOException {
    Path manifest = folder.resolve("log/manifest");
    await(() -> lastSegment(manifest) == 2);
    try (Stream<Path> paths = Files.walk(folder)) {
      for (Path path : paths.filter(each -> !each.endsWith("optime.lock")).toList()) {
        Files.copy(path, copy.resolve(folder.relativize(path)));
      }
    }
    return copy;
  }

  private static long lastSegment(Path manifest) {
    try {
      return ByteBuffer.wrap(Files.readAllBytes(manifest)).getLong(20);
    } catch (IOException e) {
      throw new AssertionError(e);
    }
  }

  private static Path segmentWith(Path data, String text) throws IOException {
    Path segment = data.resolve("log/000000000001.log");
    assertThat(indexOf(Files.readAllBytes(segment), text)).isPositive();
    return segment;
  }

  private static int indexOf(byte[] bytes, String text) {
    return new String(bytes, StandardCharsets.ISO_8859_1).indexOf(text);
  }

  private static void await(BooleanSupplier condition) {
    long deadline = System.nanoTime() + TimeUnit.MINUTES.toNanos(1);
    while (!condition.getAsBoolean()) {
      assertThat(deadline - System.nanoTime()).as("time left").isPositive();
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(2));
    }
  }
}
