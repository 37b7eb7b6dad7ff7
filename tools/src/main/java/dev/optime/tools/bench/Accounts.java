package dev.optime.tools.bench;

/** The table that every workload starts from: 64-bit keys, each with a 64-bit balance. */
public final class Accounts {
  /** What each account holds at first. */
  public static final long OPENING_BALANCE = 1_000;

  /** Keys are this many bits apart, so that scans have room to insert between them. */
  private static final int GAP_BITS = 32;

  private Accounts() {}

  /** Returns the key of an account. They are numbered from 0. */
  public static long key(int number) {
    return (long) number << GAP_BITS;
  }

  /** Returns the number of the account at or before a key. */
  public static int number(long key) {
    return (int) (key >>> GAP_BITS);
  }
}
