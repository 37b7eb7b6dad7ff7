package dev.optime.engine.store;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.optime.engine.log.LogFolder;
import dev.optime.engine.log.Progress;
import dev.optime.engine.log.Redo;
import dev.optime.engine.log.SegmentedLog;
import dev.optime.engine.log.SimulatedDisk;
import dev.optime.engine.log.SimulatedDisk.Skip;
import dev.optime.wire.WireReader;
import dev.optime.wire.WireWriter;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

/**
 * The real log and applier on one thread, with their steps in a seeded order and the power cut
 * between any two operations of the disk, during recovery too.
 */
class PowerCutSimulationTest {
  private static final int SEEDS = Integer.getInteger("optime.seeds", 150);
  private static final int BOOTS = 12;

  @Test
  void nothingDurableIsLost() {
    runSeeds(Skip.NOTHING, false);
  }

  @Test
  void catchesASkippedSyncOfAGroup() {
    assertThatThrownBy(() -> runSeeds(Skip.FILE_SYNC, false)).hasMessageContaining("seed");
  }

  @Test
  void catchesASkippedSyncOfTheFolder() {
    assertThatThrownBy(() -> runSeeds(Skip.FOLDER_SYNC, false)).hasMessageContaining("seed");
  }

  @Test
  void catchesASkippedFlushOfTheStore() {
    assertThatThrownBy(() -> runSeeds(Skip.NOTHING, true)).hasMessageContaining("seed");
  }

  private static void runSeeds(Skip skip, boolean skipsFlush) {
    for (int seed = 0; seed < SEEDS; seed++) {
      try {
        new Machine(seed, skip, skipsFlush).run();
      } catch (IOException | AssertionError | RuntimeException e) {
        throw new AssertionError("seed " + seed + " failed", e);
      }
    }
  }

  private static final class Machine {
    private final SplittableRandom random;
    private final SimulatedStore store;
    private final List<byte[]> history = new ArrayList<>();
    private SimulatedDisk disk;
    private long acknowledged;

    Machine(int seed, Skip skip, boolean skipsFlush) {
      random = new SplittableRandom(seed);
      store = new SimulatedStore(skipsFlush);
      disk = new SimulatedDisk(skip);
    }

    void run() throws IOException {
      SegmentedLog.create(folder());
      for (int boot = 0; boot < BOOTS; boot++) {
        disk.cutPowerAfter(random.nextInt(random.nextBoolean() ? 40 : 600));
        try {
          serve();
        } catch (IOException e) {
          assertThat(e).hasMessage("the power is off");
        }
        store.crash();
        if (random.nextInt(4) == 0) {
          continue; // Only the process died: what it did not sync is still at risk.
        }
        disk = disk.reboot(random, new double[] {0, 0.5, 0.95}[random.nextInt(3)]);
      }
      disk.cutPowerAfter(Long.MAX_VALUE);
      recover(new Applier(store)).close();
    }

    private LogFolder folder() {
      return new LogFolder(disk, Path.of("log"), random, 8192, 16384);
    }

    private SegmentedLog recover(Applier applier) throws IOException {
      SegmentedLog log =
          SegmentedLog.open(folder(), applier, new Progress(), SegmentedLog.Wakeups.NONE);
      assertThat(log.durablePosition())
          .isBetween(acknowledged, (long) history.size())
          .isEqualTo(store.appliedPosition());
      acknowledged = log.durablePosition();
      history.subList((int) acknowledged, history.size()).clear();
      assertThat(store.rows()).isEqualTo(model());
      return log;
    }

    /** Runs until the disk fails. */
    private void serve() throws IOException {
      Applier applier = new Applier(store, 5000, 20_000);
      try (SegmentedLog log = recover(applier)) {
        while (true) {
          switch (random.nextInt(12)) {
            case 0, 1, 2 -> log.write();
            case 3, 4 -> log.sync();
            case 5 -> log.maintain();
            case 6 -> applier.step(log, random.nextInt(4) == 0);
            default -> append(log);
          }
          acknowledged = log.durablePosition();
          assertThat(store.appliedPosition()).isLessThanOrEqualTo(acknowledged);
        }
      }
    }

    private void append(SegmentedLog log) {
      WireWriter record = new WireWriter();
      for (int changes = random.nextInt(4); changes > 0; changes--) {
        int table = random.nextInt(3);
        byte[] key = Integer.toString(random.nextInt(100)).getBytes(ISO_8859_1);
        int kind = random.nextInt(200);
        if (kind == 0) {
          Redo.clear(record, table);
        } else if (kind < 30) {
          Redo.put(record, table, key, null);
        } else {
          byte[] value = new byte[random.nextInt(kind < 32 ? 20_000 : 300)];
          random.nextBytes(value);
          Redo.put(record, table, key, value);
        }
      }
      history.add(Arrays.copyOf(record.array(), record.size()));
      assertThat(log.append(record.array(), record.size())).isEqualTo(history.size());
    }

    private Map<String, String> model() {
      Map<String, String> rows = new TreeMap<>();
      Redo.Target target =
          new Redo.Target() {
            @Override
            public void put(int table, byte[] key, byte[] value) {
              rows.compute(
                  table + "/" + new String(key, ISO_8859_1),
                  (name, old) -> value == null ? null : new String(value, ISO_8859_1));
            }

            @Override
            public void clear(int table) {
              rows.keySet().removeIf(key -> key.startsWith(table + "/"));
            }
          };
      history.forEach(record -> Redo.replay(new WireReader(record, 0, record.length), target));
      return rows;
    }
  }
}
