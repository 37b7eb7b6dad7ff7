package dev.optime.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.Connection;
import dev.optime.ErrorCode;
import dev.optime.Optime;
import dev.optime.OptimeException;
import dev.optime.Range;
import dev.optime.Table;
import dev.optime.engine.entry.Access;
import dev.optime.engine.entry.Entry;
import dev.optime.engine.entry.Verdict;
import dev.optime.engine.scheme.Plan;
import dev.optime.engine.scheme.Scheme;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ServerTest {
  private static final Table<Long, Long> NUMBERS = Table.of("numbers", Codec.LONG, Codec.LONG);

  @TempDir Path folder;

  @Test
  void dataAndCodecsSurviveARestart() {
    try (Server server = durable().start();
        Client client = Optime.connect(server.url());
        Connection connection = client.connection()) {
      connection.write(NUMBERS, 1L, 10L);
      connection.add(NUMBERS, 1L, 5);
    }
    try (Server server = durable().start();
        Client client = Optime.connect(server.url());
        Connection connection = client.connection()) {
      assertThat(connection.read(NUMBERS, 1L)).isEqualTo(15);
      assertThatThrownBy(() -> connection.read(Table.of("numbers", Codec.STRING, Codec.LONG), "a"))
          .hasMessageContaining("table numbers has the codecs (long, long), not (string, long)");
    }
  }

  @Test
  void aTakenPortIsNamedAndTheFolderIsLetGo() {
    try (Server first = Server.builder().memoryOnly().port(0).start()) {
      assertThatThrownBy(() -> durable().port(first.port()).start())
          .isInstanceOf(StartException.class)
          .hasMessage(
              "cannot listen on 127.0.0.1:" + first.port() + ": the port is already in use");
    }
    durable().start().close();
  }

  @Test
  void onlyLoopbackIsAllowed() {
    assertThatThrownBy(() -> durable().host("0.0.0.0").start())
        .isInstanceOf(StartException.class)
        .hasMessageContaining("loopback");
  }

  @Test
  void badSettingsAreNamed() {
    assertThatThrownBy(() -> durable().set("maxKeyByte", "1"))
        .hasMessageStartingWith("unknown setting \"maxKeyByte\"; the nearest is maxKeyBytes");
    assertThatThrownBy(() -> durable().set("eventLoops", "0"))
        .hasMessage("eventLoops must be a whole number from 1 to 1024, not \"0\"");
    assertThatThrownBy(() -> durable().scheme("sideways")).hasMessageContaining("backward");
  }

  @Test
  void aBrokenInvariantStopsTheServer() {
    Scheme broken =
        new Scheme() {
          @Override
          public Plan plan() {
            return Plan.VALIDATED;
          }

          @Override
          public Verdict schedule(Entry entry, Access access) {
            throw new IllegalStateException("planted");
          }
        };
    try (Server server = durable().schemes(unused -> broken).start();
        Client client = Optime.connect(server.url() + "?timeoutMillis=500");
        Connection connection = client.connection()) {
      connection.begin();
      assertThatThrownBy(() -> connection.read(NUMBERS, 1L)).isInstanceOf(OptimeException.class);
      assertThatThrownBy(server::awaitStop).hasMessageContaining("planted");
    }
  }

  @Test
  void scansAgreeWithAModelAcrossWorkspaceMemoryAndStore() {
    long seed = Long.getLong("seed", System.nanoTime());
    System.out.println("seed " + seed);
    Random random = new Random(seed);
    TreeMap<Long, Long> model = new TreeMap<>();
    try (Server server = durable().start();
        Client client = Optime.connect(server.url());
        Connection connection = client.connection()) {
      for (int round = 0; round < 60; round++) {
        connection.begin();
        for (int step = 0; step < 12; step++) {
          long from = random.nextInt(300);
          long to = from + random.nextInt(120);
          int kind = random.nextInt(5);
          for (long key = from; key < to && kind < 3; key += 1 + random.nextInt(2)) {
            change(connection, model, kind, key);
          }
          boolean reverse = random.nextBoolean();
          int limit = 1 + random.nextInt(100);
          Range<Long> range = Range.of(from, to).limit(limit);
          var part = model.subMap(from, true, to, false);
          assertThat(rows(connection, reverse ? range.reversed() : range))
              .isEqualTo(
                  (reverse ? part.descendingMap() : part)
                      .entrySet().stream().limit(limit).toList());
        }
        connection.commit();
        if (random.nextBoolean()) {
          server.evictNow();
        }
      }
    }
  }

  @Test
  void aScanGetsPastMoreDeletedKeysThanOneRoundTakes() {
    try (Server server = durable().start();
        Client client = Optime.connect(server.url());
        Connection connection = client.connection()) {
      connection.begin();
      for (long key = 0; key <= 20_000; key++) {
        connection.write(NUMBERS, key, key);
      }
      connection.commit();
      connection.begin();
      for (long key = 0; key < 20_000; key++) {
        connection.delete(NUMBERS, key);
      }
      assertThat(rows(connection, Range.all())).containsExactly(Map.entry(20_000L, 20_000L));
    }
  }

  @Test
  void aPhantomIsFoundAmongMoreWritersThanAGuardNotes() {
    try (Server server = durable().scheme("backward").start();
        Client client = Optime.connect(server.url());
        Connection scanner = client.connection();
        Connection other = client.connection()) {
      scanner.begin();
      assertThat(rows(scanner, Range.all())).isEmpty();
      other.begin();
      for (long key = 0; key < 1000; key++) {
        other.add(NUMBERS, key, -1, 0);
      }
      assertThatThrownBy(other::commit).hasMessageContaining("below 0");
      other.abort();
      other.write(NUMBERS, 5000L, 1L);
      scanner.write(NUMBERS, -1L, 1L);
      assertThatThrownBy(scanner::commit)
          .hasMessageStartingWith("key 5000 of table numbers was changed");
    }
  }

  @Test
  void aSnapshotThatHoldsTooMuchMemoryIsToldSo() {
    Table<Long, byte[]> blobs = Table.of("blobs", Codec.LONG, Codec.BYTES);
    try (Server server = durable().set("cacheBytes", "1").set("historyBytes", "1000").start();
        Client client = Optime.connect(server.url());
        Connection writer = client.connection();
        Connection reader = client.connection()) {
      reader.beginReadOnly();
      assertThat(reader.read(blobs, 1L)).isNull();
      writer.write(blobs, 1L, new byte[100_000]);
      assertThatThrownBy(
              () -> {
                while (reader.read(blobs, 1L) == null) {
                  Thread.onSpinWait();
                }
              })
          .isInstanceOfSatisfying(
              OptimeException.class,
              e -> assertThat(e.code()).isEqualTo(ErrorCode.TRANSACTION_TOO_OLD));
    }
  }

  @Test
  void workspacesShareOneBudgetForWhatTheyReadAndWrite() {
    Table<Long, byte[]> blobs = Table.of("blobs", Codec.LONG, Codec.BYTES);
    try (Server server = durable().scheme("backward").set("workspaceBytes", "150000").start();
        Client client = Optime.connect(server.url());
        Connection first = client.connection();
        Connection second = client.connection()) {
      first.write(blobs, 1L, new byte[100_000]);
      first.begin();
      assertThat(first.read(blobs, 1L)).hasSize(100_000);
      assertThatThrownBy(() -> second.write(blobs, 2L, new byte[100_000]))
          .isInstanceOfSatisfying(
              OptimeException.class,
              e -> assertThat(e.code()).isEqualTo(ErrorCode.WORKSPACES_FULL));
      assertThat(second.read(blobs, 1L)).as("a snapshot holds nothing").hasSize(100_000);
      first.abort();
      second.write(blobs, 2L, new byte[100_000]);
    }
  }

  private static void change(Connection connection, Map<Long, Long> model, int kind, long key) {
    if (kind == 0) {
      connection.write(NUMBERS, key, -key);
      model.put(key, -key);
    } else if (kind == 1) {
      connection.add(NUMBERS, key, 7);
      model.merge(key, 7L, Long::sum);
    } else {
      connection.delete(NUMBERS, key);
      model.remove(key);
    }
  }

  private static List<Map.Entry<Long, Long>> rows(Connection connection, Range<Long> range) {
    List<Map.Entry<Long, Long>> rows = new ArrayList<>();
    connection.scan(NUMBERS, range).forEach(rows::add);
    return rows;
  }

  private Server.Builder durable() {
    return Server.builder().data(folder).port(0);
  }
}
