package dev.optime.engine.entry;

import static org.assertj.core.api.Assertions.assertThat;

import dev.optime.engine.store.Store;
import java.util.List;
import org.junit.jupiter.api.Test;

/** When commits wait for eviction. The memory here belongs to no entry, so none can be evicted. */
class EvictorTest {
  private static final long MIB = 1 << 20;

  private long applied;
  private final Cache cache =
      new Cache(new LaggingStore(), true, new Clock(), Courier.DIRECT, null, null);
  private final Evictor evictor = new Evictor(cache, 64 * MIB, () -> 7, List::of);

  @Test
  void commitsWaitAtOnceAndUntilTheStoreHasCaughtUp() {
    cache.charge(72 * MIB);
    assertThat(cache.overrun()).isFalse();
    cache.charge(1);
    assertThat(cache.overrun()).isTrue();

    applied = 6;
    for (int turn = 0; turn < 5; turn++) {
      evictor.turn();
      assertThat(cache.overrun()).isTrue();
    }
    applied = 7;
    evictor.turn();
    assertThat(cache.overrun()).isFalse();
  }

  @Test
  void theCeilingFollowsWhatIsHeldUpAndDown() {
    applied = 7;
    cache.charge(100 * MIB);
    evictor.turn();
    assertThat(cache.overrun()).as("recent entries need a second turn").isTrue();
    evictor.turn();
    cache.charge(8 * MIB);
    assertThat(cache.overrun()).isFalse();
    cache.charge(1);
    assertThat(cache.overrun()).isTrue();

    cache.charge(-cache.usedBytes());
    evictor.turn();
    cache.charge(72 * MIB + 1);
    assertThat(cache.overrun()).isTrue();
  }

  @Test
  void withoutABudgetNothingWaits() {
    new Evictor(cache, Long.MAX_VALUE, () -> 7, List::of).turn();
    cache.charge(Long.MAX_VALUE / 2);
    assertThat(cache.overrun()).isFalse();
  }

  private final class LaggingStore implements Store {
    @Override
    public long appliedPosition() {
      return applied;
    }

    @Override
    public void hurry() {}

    @Override
    public byte[] get(int table, byte[] key) {
      throw new UnsupportedOperationException();
    }

    @Override
    public Page scan(int table, byte[] from, byte[] to, boolean reverse, int rows, int bytes) {
      throw new UnsupportedOperationException();
    }

    @Override
    public Snapshot snapshot() {
      throw new UnsupportedOperationException();
    }
  }
}
