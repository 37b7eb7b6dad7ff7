package dev.optime.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.Connection;
import dev.optime.Optime;
import dev.optime.Table;
import dev.optime.engine.log.SimulatedDisk;
import dev.optime.wire.Request;
import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Under timestamp ordering, 17 can be logged before 14. Recovery must still end with 17's values.
 */
class LogOrderTest {
  private static final Table<String, Long> TABLE = Table.of("t", Codec.STRING, Codec.LONG);
  private static final List<String> KEYS =
      List.of("both", "deleted by 14", "deleted by 17", "only 14");

  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource({"timestamp, true", "timestamp, false", "multiversion, true", "multiversion, false"})
  void restartEndsWithTheLaterValues(String scheme, boolean tentativeFirst) {
    try (Server server = builder(scheme).start()) {
      commitOutOfOrder(server, tentativeFirst);
    }
    try (Server server = builder(scheme).start()) {
      assertLaterValues(server);
    }
  }

  /** RocksDB loses its memtable with the power, so here the values come from the log alone. */
  @ParameterizedTest
  @CsvSource({"timestamp, true", "timestamp, false", "multiversion, true", "multiversion, false"})
  void powerCutEndsWithTheLaterValues(String scheme, boolean tentativeFirst) {
    SimulatedDisk disk = new SimulatedDisk();
    try (Server server = builder(scheme).disk(disk).start()) {
      commitOutOfOrder(server, tentativeFirst);
      disk.cutPowerAfter(0);
      // The server notices when it next writes.
      Throwable unused =
          catchThrowable(
              () -> {
                try (RawClient client = RawClient.open(server)) {
                  client.ask(
                      1,
                      new Request.Begin(false, 0),
                      new Request.Write(1, new byte[0], new byte[8]),
                      new Request.Commit(0));
                }
              });
      assertThat(Troubles.await(server)).contains("the power is off");
    }
    try (Server server = builder(scheme).disk(disk.reboot(new SplittableRandom(1), 0)).start()) {
      assertLaterValues(server);
    }
  }

  private Server.Builder builder(String scheme) {
    return Server.builder().data(folder).port(0).scheme(scheme);
  }

  /** 14's writes reach their entries either before 17 commits, or only afterwards. */
  private static void commitOutOfOrder(Server server, boolean tentativeFirst) {
    try (Client client = Optime.connect(server.url());
        Connection t14 = client.connection();
        Connection t17 = client.connection()) {
      t14.begin();
      t14.flush();
      t14.write(TABLE, "both", 14L);
      t14.delete(TABLE, "deleted by 14");
      t14.write(TABLE, "deleted by 17", 14L);
      t14.write(TABLE, "only 14", 14L);
      if (tentativeFirst) {
        t14.flush();
      }
      t17.begin();
      t17.write(TABLE, "both", 17L);
      t17.write(TABLE, "deleted by 14", 17L);
      t17.delete(TABLE, "deleted by 17");
      t17.commit();
      server.evictNow();
      t14.commit();
    }
    assertLaterValues(server);
  }

  private static void assertLaterValues(Server server) {
    try (Client client = Optime.connect(server.url())) {
      assertThat(client.connection().readAll(TABLE, KEYS)).containsExactly(17L, 17L, null, 14L);
    }
  }
}
