package dev.optime.tools.soak;

import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.Client;
import dev.optime.Connection;
import dev.optime.tools.history.Seeds;
import dev.optime.wire.Protocol;
import dev.optime.wire.Reply;
import dev.optime.wire.Request;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

@EnabledOnOs(OS.LINUX)
class FaultsTest {
  @TempDir Path folder;
  private Wire hoarder;

  @AfterEach
  void letGo() throws IOException {
    if (hoarder != null) {
      hoarder.close();
    }
  }

  /** The soak, which {@code .ci/soak faults} runs. */
  @Test
  @EnabledIfSystemProperty(named = "optime.minutes", matches = "\\d+")
  void memoryIsFlatAndNothingIsLost() throws Exception {
    Duration length = Duration.ofMinutes(Integer.getInteger("optime.minutes"));

    assertThat(new FaultRun(folder, length, Seeds.forTest("faults"), FaultRun.Sabotage.NONE).run())
        .isEmpty();
  }

  @Test
  void plantedFaultsAreCaughtAndNoOthers() throws Exception {
    FaultRun.Sabotage everything =
        new FaultRun.Sabotage() {
          @Override
          public void whileSnapshotIsOpen(Connection snapshot) {
            snapshot.abort();
            snapshot.beginReadOnly();
          }

          @Override
          public void beforeBackup(Client client, int port, Path data) throws IOException {
            client.run(
                tx -> {
                  tx.add(Tellers.ACCOUNTS, 0L, -1);
                  return null;
                });
            hoard(port);
            try (var junk = new RandomAccessFile(data.resolve("log/junk").toFile(), "rw")) {
              junk.setLength((long) Growth.MAX_LOG << 20);
            }
          }
        };

    assertThat(
            new FaultRun(folder, Duration.ofSeconds(2), Seeds.forTest("planted"), everything).run())
        .map(finding -> finding.replaceAll(" \\d.*", ""))
        .containsExactly(
            "snapshot was wrong",
            "backup restores to",
            "log reached",
            "live heap grew by",
            "balances differ from what the acknowledged transfers make them");
  }

  @Test
  void eachMeasureIsHeldToItsBoundAndItsTrend() {
    List<Sample> calm = List.of(new Sample(20, 300, 100), new Sample(30, 340, 130));
    List<Sample> noisy = List.of(new Sample(45, 280, 160), new Sample(21, 350, 90));
    assertThat(Growth.unbounded(noisy)).isEmpty();
    assertThat(Growth.heapLeak(calm, noisy)).isEmpty();
    assertThat(Growth.residentLeak(calm, noisy)).isEmpty();

    assertThat(Growth.residentLeak(calm, List.of(new Sample(20, 370, 100))))
        .containsExactly("resident memory grew by %.1f MiB, and 24 are allowed".formatted(30.0));
    assertThat(Growth.unbounded(List.of(new Sample(100, 600, 100))))
        .map(finding -> finding.replaceAll(" \\d.*", ""))
        .containsExactly("live heap reached", "resident memory reached");
  }

  /** Stands for a leak: table handles, which the server keeps for as long as the socket lasts. */
  private void hoard(int port) throws IOException {
    hoarder = Wire.open(port, "hoard", Protocol.BYTES_CODEC);
    String codec = "c".repeat(Protocol.MAX_NAME_BYTES);
    for (int handle = 1; handle < 40_000; handle++) {
      hoarder.add(0, new Request.Bind(handle, "hoard", codec, codec));
    }
    hoarder.add(0, new Request.Ping());
    hoarder.flush();
    hoarder.expect(Reply.Ok.class);
  }
}
