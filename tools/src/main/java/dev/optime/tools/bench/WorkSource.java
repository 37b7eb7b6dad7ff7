package dev.optime.tools.bench;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicLong;

/** Draws the transactions of one workload. It is thread-safe. */
final class WorkSource {
  private static final int LOOKUP_KEYS = 10;
  private static final double WRITING_SHARE = 0.1;
  private static final double ZIPF_EXPONENT = 0.99;

  /** A prime above any count of accounts, so that multiplying by it shuffles them. */
  private static final long SHUFFLE = 2_654_435_761L;

  private final Workload workload;
  private final int accounts;
  private final double[] cumulativePopularity;
  private final AtomicLong scans;
  private final Pairing pairing;

  WorkSource(Workload workload, int accounts) {
    this.workload = workload;
    this.accounts = accounts;
    scans = new AtomicLong();
    pairing = Pairing.ANY;
    cumulativePopularity = new double[workload == Workload.READ_MOSTLY ? accounts : 0];
    Arrays.setAll(cumulativePopularity, rank -> Math.pow(rank + 1, -ZIPF_EXPONENT));
    for (int rank = 1; rank < cumulativePopularity.length; rank++) {
      cumulativePopularity[rank] += cumulativePopularity[rank - 1];
    }
  }

  private WorkSource(WorkSource original, Pairing pairing) {
    workload = original.workload;
    accounts = original.accounts;
    cumulativePopularity = original.cumulativePopularity;
    scans = original.scans;
    this.pairing = pairing;
  }

  /** Returns the same stream of work, with another way to choose the payee of a transfer. */
  WorkSource with(Pairing other) {
    return new WorkSource(this, other);
  }

  Work next() {
    ThreadLocalRandom random = ThreadLocalRandom.current();
    return switch (workload) {
      case TRANSFER, HOT, ONE_SHOT -> {
        int payer = random.nextInt(accounts);
        long from = Accounts.key(payer);
        long to = Accounts.key(pairing.payee(payer, accounts, random));
        yield workload == Workload.ONE_SHOT
            ? new Work.OneShot(from, to)
            : new Work.Transfer(List.of(from, to));
      }
      case READ_MOSTLY ->
          random.nextDouble() < WRITING_SHARE
              ? new Work.Transfer(popularKeys(random))
              : new Work.Lookup(popularKeys(random));
      case SCAN ->
          new Work.Scan(
              Accounts.key(random.nextInt(accounts - Work.Scan.ROWS + 1)), scans.incrementAndGet());
    };
  }

  private List<Long> popularKeys(ThreadLocalRandom random) {
    List<Long> keys = new ArrayList<>(LOOKUP_KEYS);
    while (keys.size() < LOOKUP_KEYS) {
      double point = random.nextDouble(cumulativePopularity[accounts - 1]);
      int found = Arrays.binarySearch(cumulativePopularity, point);
      int rank = found >= 0 ? found : -found - 1;
      // Popular accounts that were neighbours would share a page in some peers.
      Long key = Accounts.key((int) (rank * SHUFFLE % accounts));
      if (!keys.contains(key)) {
        keys.add(key);
      }
    }
    return keys;
  }
}
