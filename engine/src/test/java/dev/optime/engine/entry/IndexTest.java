package dev.optime.engine.entry;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class IndexTest {
  private static final int KEYS = 40 * Index.MAX_LEAF_ENTRIES;

  private final long seed = Long.getLong("optime.seed", System.nanoTime());
  private final Index index = new Index();

  @BeforeEach
  void printSeed() {
    System.out.println("IndexTest: -Doptime.seed=" + seed);
  }

  @Test
  void agreesWithASortedMapAsItGrowsAndEmpties() {
    Random random = new Random(seed);
    TreeMap<byte[], Entry> model = new TreeMap<>(Arrays::compareUnsigned);
    for (int step = 0; step < 8 * KEYS; step++) {
      byte[] key = key(random.nextInt(KEYS));
      if (step / (2 * KEYS) % 2 == 0) {
        Entry fresh = new Entry(null, key);
        assertThat(index.add(fresh)).isSameAs(model.computeIfAbsent(key, absent -> fresh));
      } else if (model.ceilingKey(key) != null) {
        index.remove(model.remove(model.ceilingKey(key)));
      }
      key = key(random.nextInt(KEYS));
      assertThat(index.get(key)).isSameAs(model.get(key));
      if (step % 16 == 0) {
        KeyRange range =
            new KeyRange(key, random.nextInt(8) == 0 ? null : key(random.nextInt(KEYS)));
        List<Entry> expected = new ArrayList<>(model.values());
        expected.removeIf(entry -> !range.contains(entry.key()));
        assertThat(walk(range, false)).isEqualTo(expected);
        Collections.reverse(expected);
        assertThat(walk(range, true)).isEqualTo(expected);
      }
    }
    model.values().forEach(index::remove);
    assertThat(index.leaves()).isEqualTo(1);
  }

  @Test
  void neverMissesAnEntryWhileOthersSplitAndDropItsLeaves() throws Exception {
    List<Entry> lasting = new ArrayList<>();
    for (int number = 0; number < KEYS; number += 300) {
      lasting.add(index.add(new Entry(null, key(number))));
    }
    ExecutorService threads = Executors.newFixedThreadPool(3);
    try {
      List<Future<?>> writers = new ArrayList<>();
      for (int writer = 1; writer <= 3; writer++) {
        int own = writer;
        writers.add(threads.submit(() -> churn(own)));
      }
      for (boolean reverse = false;
          !writers.stream().allMatch(Future::isDone);
          reverse = !reverse) {
        List<Entry> seen = walk(KeyRange.ALL, reverse);
        if (reverse) {
          Collections.reverse(seen);
        }
        for (int i = 1; i < seen.size(); i++) {
          assertThat(Arrays.compareUnsigned(seen.get(i - 1).key(), seen.get(i).key())).isNegative();
        }
        seen.retainAll(lasting);
        assertThat(seen).isEqualTo(lasting);
        lasting.forEach(entry -> assertThat(index.get(entry.key())).isSameAs(entry));
      }
      for (Future<?> writer : writers) {
        writer.get();
      }
    } finally {
      threads.shutdownNow();
    }
    assertThat(walk(KeyRange.ALL, false)).isEqualTo(lasting);
    assertThat(index.leaves()).isLessThanOrEqualTo(lasting.size());
  }

  private void churn(int own) {
    Random random = new Random(seed + own);
    for (int round = 0; round < 500; round++) {
      List<Entry> added = new ArrayList<>();
      for (int number = own; number < KEYS; number += 4) {
        added.add(new Entry(null, key(number)));
      }
      Collections.shuffle(added, random);
      added.forEach(entry -> assertThat(index.add(entry)).isSameAs(entry));
      added.forEach(entry -> assertThat(index.get(entry.key())).isSameAs(entry));
      added.forEach(index::remove);
    }
  }

  private List<Entry> walk(KeyRange range, boolean reverse) {
    List<Entry> entries = new ArrayList<>();
    index.entries(range, reverse).forEachRemaining(entries::add);
    return entries;
  }

  private static byte[] key(int number) {
    return number == 0 ? new byte[0] : new byte[] {(byte) (number >> 4), (byte) (number & 15)};
  }
}
