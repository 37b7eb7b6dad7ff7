package dev.optime.engine.entry;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * An index of the claims on an entry that has many, without which each reader of a popular key
 * would walk past all the others. The entry's mailbox owns it.
 */
@SuppressWarnings("EnumOrdinal") // It indexes counts, which an EnumMap would box.
final class Crowd {
  /** Fewer claims are quicker to walk than to index. */
  static final int MIN_CLAIMS = 32;

  private static final Mode[] MODES = Mode.values();

  private final Map<Transaction, Claim> byOwner = new ConcurrentHashMap<>();
  private final int[] holders = new int[MODES.length];
  private volatile int writers;

  /** Indexes a list of claims. */
  Crowd(@Nullable Claim first) {
    for (Claim claim = first; claim != null; claim = claim.next) {
      add(claim);
    }
  }

  /** Also for the lane of {@code transaction}. */
  @Nullable Claim claimOf(Transaction transaction) {
    return byOwner.get(transaction);
  }

  /** Any thread. */
  boolean hasWriter() {
    return writers > 0;
  }

  boolean admits(Transaction transaction, Mode mode) {
    Claim own = claimOf(transaction);
    for (Mode held : MODES) {
      int others = holders[held.ordinal()] - (own != null && own.mode == held ? 1 : 0);
      if (others > 0 && !held.admits(mode)) {
        return false;
      }
    }
    return true;
  }

  void add(Claim claim) {
    byOwner.put(claim.owner(), claim);
    count(claim.mode, 1);
  }

  /** Counts the new mode first, so that no other thread finds a moment without the writer. */
  void promote(Claim claim, Mode mode) {
    count(mode, 1);
    count(claim.mode, -1);
  }

  void remove(Claim claim) {
    byOwner.remove(claim.owner(), claim);
    count(claim.mode, -1);
  }

  private void count(Mode mode, int change) {
    holders[mode.ordinal()] += change;
    if (mode.writes()) {
      int total = writers + change;
      writers = total;
    }
  }
}
