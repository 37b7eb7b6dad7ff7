package dev.optime.engine.entry;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class GuardTreeTest {
  @Test
  void findsExactlyTheGuardsThatCoverAKey() {
    long seed = Long.getLong("seed", System.nanoTime());
    System.out.println("seed " + seed);
    Random random = new Random(seed);
    List<Guard> model = new ArrayList<>();
    GuardTree tree = null;
    for (int serial = 0; serial < 3000; serial++) {
      if (model.size() > random.nextInt(100)) {
        tree = GuardTree.without(tree, model.remove(random.nextInt(model.size())));
      } else {
        KeyRange range = new KeyRange(key(random), random.nextInt(10) == 0 ? null : key(random));
        model.add(new Guard(null, range, null, serial, false));
        tree = GuardTree.with(tree, model.get(model.size() - 1));
      }
      byte[] key = key(random);
      List<Guard> found = new ArrayList<>();
      GuardTree.forEachCovering(tree, key, found::add);
      assertThat(found)
          .isEqualTo(model.stream().filter(guard -> guard.range.contains(key)).sorted().toList());
    }
  }

  @Test
  void staysShallowUnderIdenticalRanges() {
    GuardTree tree = null;
    for (int serial = 0; serial < 100_000; serial++) {
      tree = GuardTree.with(tree, new Guard(null, KeyRange.ALL, null, serial, false));
    }
    List<Guard> found = new ArrayList<>();
    GuardTree.forEachCovering(tree, new byte[0], found::add);
    assertThat(found).hasSize(100_000);
  }

  private static byte[] key(Random random) {
    byte[] key = new byte[random.nextInt(3)];
    for (int i = 0; i < key.length; i++) {
      key[i] = (byte) (random.nextInt(6) * 51);
    }
    return key;
  }
}
