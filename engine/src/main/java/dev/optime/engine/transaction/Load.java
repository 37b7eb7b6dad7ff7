package dev.optime.engine.transaction;

/** How many transactions are open, how many of those wait for another, and the oldest's age. */
public record Load(int open, int waiting, long oldestMillis) {
  /** No transactions. */
  public static final Load NONE = new Load(0, 0, 0);

  /** Returns the load of two lanes together. */
  public Load plus(Load other) {
    return new Load(
        open + other.open, waiting + other.waiting, Math.max(oldestMillis, other.oldestMillis));
  }
}
