package dev.optime.tools.soak;

import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.Connection;
import dev.optime.Range;
import dev.optime.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;

/**
 * Threads that transfer money at a fixed rate, and keep their own books. Each transfer also
 * rewrites a memo, so that the log turns over and entries are evicted, and some replace a key by
 * one that was never used. The data stays the same size. One thread starts and stops it.
 */
final class Tellers {
  static final Table<Long, Long> ACCOUNTS = Table.of("accounts", Codec.LONG, Codec.LONG);
  static final Table<Long, byte[]> MEMOS = Table.of("memos", Codec.LONG, Codec.BYTES);
  static final int ACCOUNT_COUNT = 1000;
  static final int MEMO_BYTES = 2048;
  static final long TOTAL = ACCOUNT_COUNT * 1000L;

  private static final Table<Long, Long> TICKETS = Table.of("tickets", Codec.LONG, Codec.LONG);
  private static final int MEMO_COUNT = 4000;
  private static final int MEMOS_PER_COMMIT = 500;
  private static final int THREADS = 4;
  private static final int TRANSFERS_PER_SECOND = 500;
  private static final int TRANSFERS_PER_TICKET = 20;

  private final Client client;
  private final AtomicLongArray books = new AtomicLongArray(ACCOUNT_COUNT);
  private final AtomicLong transfers = new AtomicLong();
  private final List<CompletableFuture<Void>> running = new ArrayList<>();
  private volatile boolean stopping;

  /** Opens the accounts, and starts. */
  Tellers(Client client, long seed) {
    this.client = client;
    Connection c = client.connection();
    c.begin();
    for (long account = 0; account < ACCOUNT_COUNT; account++) {
      books.set((int) account, TOTAL / ACCOUNT_COUNT);
      c.write(ACCOUNTS, account, TOTAL / ACCOUNT_COUNT);
    }
    for (long memo = 0; memo < MEMO_COUNT; memo++) {
      if (memo % MEMOS_PER_COMMIT == 0) {
        c.commit();
        c.begin();
      }
      c.write(MEMOS, memo, new byte[MEMO_BYTES]);
    }
    c.commit();
    for (int i = 0; i < THREADS; i++) {
      int teller = i;
      running.add(
          CompletableFuture.runAsync(
              () -> work(teller, new Random(seed + teller)), task -> new Thread(task).start()));
    }
  }

  static List<Long> balances(Connection c) {
    List<Long> balances = new ArrayList<>();
    c.scan(ACCOUNTS, Range.all()).forEach(row -> balances.add(row.getValue()));
    return balances;
  }

  static long sum(List<Long> balances) {
    return balances.stream().mapToLong(Long::longValue).sum();
  }

  long transfers() {
    return transfers.get();
  }

  /** Throws what ended a thread, if anything has. */
  void check() {
    running.forEach(teller -> teller.getNow(null));
  }

  void stop() {
    stopping = true;
  }

  /** Stops, and returns the balances that the acknowledged transfers make. */
  List<Long> closeBooks() {
    stop();
    running.forEach(CompletableFuture::join);
    return IntStream.range(0, ACCOUNT_COUNT).mapToObj(books::get).toList();
  }

  private void work(int teller, Random random) {
    long periodNanos = TimeUnit.SECONDS.toNanos(THREADS) / TRANSFERS_PER_SECOND;
    for (long turn = 0; !stopping; turn++) {
      long dueNanos = System.nanoTime() + periodNanos;
      transfer(random, turn / TRANSFERS_PER_TICKET * THREADS + teller);
      LockSupport.parkNanos(dueNanos - System.nanoTime());
    }
  }

  private void transfer(Random random, long ticket) {
    long from = random.nextInt(ACCOUNT_COUNT);
    long to = (from + 1 + random.nextInt(ACCOUNT_COUNT - 1)) % ACCOUNT_COUNT;
    long amount = 1L + random.nextInt(100);
    long slot = random.nextInt(MEMO_COUNT);
    byte[] memo = new byte[MEMO_BYTES];
    random.nextBytes(memo);
    client.run(
        tx -> {
          List<Long> balances = tx.readAll(ACCOUNTS, List.of(from, to));
          tx.write(ACCOUNTS, from, balances.get(0) - amount);
          tx.write(ACCOUNTS, to, balances.get(1) + amount);
          tx.write(MEMOS, slot, memo);
          tx.delete(TICKETS, ticket - THREADS);
          tx.write(TICKETS, ticket, amount);
          return null;
        });
    books.addAndGet((int) from, -amount);
    books.addAndGet((int) to, amount);
    transfers.incrementAndGet();
  }
}
