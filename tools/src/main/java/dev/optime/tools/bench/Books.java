package dev.optime.tools.bench;

import java.util.Locale;
import java.util.Optional;

/**
 * A summary of the table, kept twice: from the commits that were acknowledged, and from the rows
 * that are there at the end. The workloads' invariant is that the two agree.
 *
 * <p>The total alone would not notice a transfer that was dropped or done twice, so there is also a
 * sum in which each key has its own weight. One thread uses it at a time.
 */
public final class Books {
  private long rows;
  private long total;
  private long weightedTotal;

  /** Returns the books of a table that nothing has changed yet. */
  static Books opening(int accounts) {
    Books books = new Books();
    for (int number = 0; number < accounts; number++) {
      books.addRow(Accounts.key(number), Accounts.OPENING_BALANCE);
    }
    return books;
  }

  /** Enters a row that is in the table. */
  public void addRow(long key, long balance) {
    rows++;
    total += balance;
    weightedTotal += weight(key) * balance;
  }

  /** Enters what a committed transaction should have done. */
  void addCommit(Work work) {
    if (work instanceof Work.Transfer transfer) {
      move(transfer.from(), transfer.to());
    } else if (work instanceof Work.OneShot oneShot) {
      move(oneShot.from(), oneShot.to());
    } else if (work instanceof Work.Scan) {
      rows++;
    }
  }

  void addAll(Books other) {
    rows += other.rows;
    total += other.total;
    weightedTotal += other.weightedTotal;
  }

  /** Says how the table that was {@code found} differs from these books, if it does. */
  Optional<String> discrepancy(Books found) {
    if (found.rows != rows) {
      return Optional.of(String.format(Locale.ROOT, "%,d rows instead of %,d", found.rows, rows));
    }
    if (found.total != total) {
      return Optional.of(
          String.format(Locale.ROOT, "a total of %,d instead of %,d", found.total, total));
    }
    return found.weightedTotal == weightedTotal
        ? Optional.empty()
        : Optional.of("the balances do not match the acknowledged commits");
  }

  private void move(long from, long to) {
    weightedTotal += (weight(to) - weight(from)) * Work.AMOUNT;
  }

  /** Scrambles a key, so that errors in different accounts are all but certain not to cancel. */
  private static long weight(long key) {
    long mixed = (key ^ (key >>> 32)) * 0x9E3779B97F4A7C15L;
    mixed = (mixed ^ (mixed >>> 29)) * 0xD6E8FEB86659FD93L;
    return mixed ^ (mixed >>> 32);
  }
}
