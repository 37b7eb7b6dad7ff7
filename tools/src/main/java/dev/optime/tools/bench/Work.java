package dev.optime.tools.bench;

import java.util.List;

/** One transaction, in no product's terms. Keys are those of {@link Accounts}. */
public sealed interface Work {
  /** What a transfer moves. Balances may go below zero. */
  long AMOUNT = 1;

  /** Reads all the keys, then writes the first two, moving the amount from first to second. */
  record Transfer(List<Long> keys) implements Work {
    /** Returns the account that pays. */
    public Long from() {
      return keys.get(0);
    }

    /** Returns the account that is paid. */
    public Long to() {
      return keys.get(1);
    }
  }

  /** Moves the amount on the server, without reading. */
  record OneShot(long from, long to) implements Work {}

  /** Reads the keys from one snapshot. */
  record Lookup(List<Long> keys) implements Work {}

  /** Reads {@link #ROWS} rows from a key on, then inserts a zero beside the last of them. */
  record Scan(long from, long serial) implements Work {
    /** How many rows a scan reads. */
    public static final int ROWS = 100;

    /** Returns the key to insert, which no other scan has, given what this one has read. */
    public long insertedKey(int rowsRead, long lastKey) {
      if (rowsRead != ROWS) {
        throw new IllegalStateException("a scan returned " + rowsRead + " rows, not " + ROWS);
      }
      return Accounts.key(Accounts.number(lastKey)) + serial;
    }
  }
}
