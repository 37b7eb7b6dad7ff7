package dev.optime.engine.net;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class VigilTest {
  private long nowMicros = -7;
  private final Vigil vigil = new Vigil(() -> nowMicros * 1000);

  @Test
  void withoutAQueueEveryBatchStartsTheLog() {
    assertThat(batchAfter(1, false)).isTrue();
    assertThat(vigil.kept()).isFalse();
  }

  @Test
  void theLogStartsAtIntervalsWhileLocksPass() {
    List<Integer> starts = new ArrayList<>();
    for (int micros = 0; micros <= 1200; micros += 50) {
      if (batchAfter(50, micros % 100 == 0)) {
        starts.add(micros);
      }
      assertThat(vigil.kept()).isTrue();
    }
    assertThat(starts).containsExactly(400, 800, 1200);
  }

  @Test
  void itEndsAndStartsTheLogWhenNoLockPasses() {
    assertThat(batchAfter(0, true)).isFalse();
    assertThat(batchAfter(149, false)).isFalse();
    assertThat(batchAfter(1, false)).isTrue();
    assertThat(vigil.kept()).isFalse();
  }

  @Test
  void farClientsAreSeldomWaitedFor() {
    int held = 0;
    for (int pass = 0; pass < 1000; pass++) {
      held += batchAfter(1000, true) ? 0 : 1;
      assertThat(batchAfter(150, false)).isTrue();
    }
    assertThat(held).isBetween(1, 12);
  }

  /** Returns whether the batch starts the log. */
  private boolean batchAfter(long micros, boolean passesLock) {
    nowMicros += micros;
    if (passesLock) {
      vigil.lockPassed();
    }
    return vigil.releasesLog();
  }
}
