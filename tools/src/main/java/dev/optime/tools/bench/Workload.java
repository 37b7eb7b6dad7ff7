package dev.optime.tools.bench;

import java.util.Locale;

/** The mixes of transactions that can be measured. */
public enum Workload {
  TRANSFER("reads two random accounts, then writes both"),
  HOT("reads two of only ten accounts, then writes both"),
  ONE_SHOT("adds to two random accounts on the server, in one round trip"),
  READ_MOSTLY("reads ten accounts (Zipf 0.99), and one in ten also writes two of them"),
  SCAN("reads 100 consecutive keys, then inserts one");

  private static final int HOT_ACCOUNTS = 10;

  private final String description;

  Workload(String description) {
    this.description = description;
  }

  /** Returns what one transaction does. */
  String description() {
    return description;
  }

  /** Returns how many accounts it uses, when {@code usual} were asked for. */
  int accounts(int usual) {
    return this == HOT ? HOT_ACCOUNTS : usual;
  }

  /** Returns the name that users type. */
  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
