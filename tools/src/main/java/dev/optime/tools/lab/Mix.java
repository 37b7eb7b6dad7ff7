package dev.optime.tools.lab;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;

/** Who does what in one trial. Each client keeps to its own random share of the entries. */
record Mix(int clients, int entries, int reads, int writes, double sharePercent) {
  static final Mix BASE = new Mix(100, 1000, 2, 2, 100);

  /** A read or a write of one entry. */
  record Operation(boolean write, long key) {}

  Mix withClients(double count) {
    return new Mix((int) count, entries, reads, writes, sharePercent);
  }

  Mix withEntries(double count) {
    return new Mix(clients, (int) count, reads, writes, sharePercent);
  }

  Mix withOperations(double readCount, double writeCount) {
    return new Mix(clients, entries, (int) readCount, (int) writeCount, sharePercent);
  }

  Mix withShare(double percent) {
    return new Mix(clients, entries, reads, writes, percent);
  }

  /** Chooses the entries that one client will use. */
  int[] share(Random random) {
    int size = (int) Math.max(1, Math.round(entries * sharePercent / 100));
    int[] keys = new int[size];
    // Selection sampling: each key is taken with the chance that leaves all subsets equally likely.
    for (int key = 0, taken = 0; taken < size; key++) {
      if (random.nextInt(entries - key) < size - taken) {
        keys[taken++] = key;
      }
    }
    return keys;
  }

  /** Makes up a transaction. Keys are drawn independently, so one may come up twice. */
  List<Operation> transaction(int[] share, Random random) {
    List<Operation> operations = new ArrayList<>(reads + writes);
    for (int i = 0; i < reads + writes; i++) {
      operations.add(new Operation(i >= reads, share[random.nextInt(share.length)]));
    }
    Collections.shuffle(operations, random);
    return operations;
  }
}
