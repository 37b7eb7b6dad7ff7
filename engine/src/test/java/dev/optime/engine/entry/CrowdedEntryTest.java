package dev.optime.engine.entry;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;

class CrowdedEntryTest {
  private static final Scheduler IDLE =
      new Scheduler() {
        @Override
        public Verdict schedule(Entry entry, Access access) {
          throw new AssertionError();
        }

        @Override
        public void suspended(Access access) {}

        @Override
        public void inherit(Entry entry, Transaction scanner) {}
      };

  @Test
  void theIndexAnswersAsTheListWouldWhileTheCrowdComesAndGoes() {
    long seed = Long.getLong("optime.seed", 1);
    Random random = new Random(seed);
    Cache cache = new Cache(null, false, new Clock(), Courier.DIRECT, null, null);
    Entry entry = Entry.lockOnly(new Table(cache, 16, "table", null));
    List<Transaction> all = new ArrayList<>();
    for (int serial = 0; serial < 2 * Crowd.MIN_CLAIMS; serial++) {
      all.add(new Transaction(serial, 0, IDLE, null, null));
      cache.clock.stamp(all.get(serial));
    }
    Map<Transaction, Mode> model = new HashMap<>();
    for (int step = 0; step < 6000; step++) {
      Transaction actor = all.get(random.nextInt(all.size()));
      if (step / 500 % 2 == 0 && random.nextInt(5) > 0) {
        Mode mode = random.nextInt(30) > 0 ? Mode.SHARED : any(random);
        entry.claim(actor, mode);
        model.merge(actor, mode, (held, asked) -> held.covers(asked) ? held : asked);
      } else if (model.remove(actor) != null) {
        entry.release(entry.claimOf(actor));
      }
      Mode wanted = any(random);
      boolean admitted =
          model.keySet().stream()
              .allMatch(other -> other == actor || model.get(other).admits(wanted));
      boolean written = model.values().stream().anyMatch(Mode::writes);
      Claim own = entry.claimOf(actor);
      String where = "step " + step + " of seed " + seed;
      assertThat(own == null ? null : own.mode()).as(where).isEqualTo(model.get(actor));
      assertThat(entry.admits(actor, wanted)).as(where).isEqualTo(admitted);
      assertThat(entry.writerBetween(0, Long.MAX_VALUE) != null).as(where).isEqualTo(written);
    }
  }

  private static Mode any(Random random) {
    return List.of(Mode.values()).get(random.nextInt(Mode.values().length));
  }
}
