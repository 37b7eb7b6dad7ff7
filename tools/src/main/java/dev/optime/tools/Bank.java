package dev.optime.tools;

import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.Connection;
import dev.optime.Range;
import dev.optime.Table;
import dev.optime.tools.process.ToolException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicLongArray;
import org.jspecify.annotations.Nullable;

/**
 * The demo's application: tellers that move money, and remember what they were told had committed.
 * One thread directs it, and shares only the atomic fields with the tellers.
 */
public final class Bank implements AutoCloseable {
  static final int ACCOUNTS = 100;
  static final long OPENING_BALANCE = 1_000;
  static final long TOTAL = ACCOUNTS * OPENING_BALANCE;

  static final Table<Long, Long> BALANCES = Table.of("balances", Codec.LONG, Codec.LONG);

  /** How many times each numbered transfer has happened. */
  static final Table<Long, Long> RECEIPTS = Table.of("receipts", Codec.LONG, Codec.LONG);

  private static final int MAX_AMOUNT = 50;
  private static final int PROGRESS_TRANSFERS = 100;
  private static final int PROGRESS_SECONDS = 30;

  /** One thing that the audit looked at. */
  public record Check(boolean passed, String finding) {}

  private final Client client;
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final List<Future<?>> tellers = new ArrayList<>();

  private final AtomicLong numbers = new AtomicLong();
  private final AtomicLong acknowledged = new AtomicLong();
  private final AtomicLongArray gains = new AtomicLongArray(ACCOUNTS);
  private final Semaphore progress = new Semaphore(0);
  private volatile boolean closing;

  /** Makes a bank in the client's database. */
  public Bank(Client client) {
    this.client = client;
  }

  /** Creates the accounts and sets the tellers to work. */
  public void open(int tellerCount) {
    client.run(
        transaction -> {
          for (long account = 0; account < ACCOUNTS; account++) {
            transaction.write(BALANCES, account, OPENING_BALANCE);
          }
          return TOTAL;
        });
    for (int i = 0; i < tellerCount; i++) {
      tellers.add(threads.submit(this::work));
    }
  }

  /** Returns how many transfers have committed. */
  public long acknowledged() {
    return acknowledged.get();
  }

  /** Waits until more transfers have committed than can have been in flight. */
  void awaitProgress() throws InterruptedException {
    progress.drainPermits();
    if (!progress.tryAcquire(PROGRESS_TRANSFERS, PROGRESS_SECONDS, TimeUnit.SECONDS)) {
      finish();
      throw new ToolException("the transfers have stalled for " + PROGRESS_SECONDS + " seconds");
    }
  }

  /** Lets each teller complete its transfer, and throws if any has failed. */
  public void finish() throws InterruptedException {
    closing = true;
    for (Future<?> teller : tellers) {
      await(teller);
    }
  }

  /** Throws if a teller has failed. */
  public void checkTellers() throws InterruptedException {
    for (Future<?> teller : tellers) {
      if (teller.isDone()) {
        await(teller);
      }
    }
  }

  /** After {@link #finish}, compares the server's tables with what the tellers were told. */
  public List<Check> audit() {
    long total = 0;
    int rightBalances = 0;
    long once = 0;
    long others = 0;
    long transfers = acknowledged.get();
    try (Connection connection = client.connection()) {
      connection.beginReadOnly();
      for (Map.Entry<Long, Long> row : connection.scan(BALANCES, Range.all())) {
        total += row.getValue();
        if (row.getValue() == OPENING_BALANCE + gains.get(row.getKey().intValue())) {
          rightBalances++;
        }
      }
      // No teller failed, so the acknowledged transfers are numbered from 0 with no gap.
      for (Map.Entry<Long, Long> row : connection.scan(RECEIPTS, Range.all())) {
        if (row.getKey() < transfers && row.getValue() == 1) {
          once++;
        } else {
          others++;
        }
      }
    }
    return List.of(
        new Check(
            total == TOTAL,
            String.format(Locale.ROOT, "the accounts hold %,d of the original %,d", total, TOTAL)),
        new Check(
            rightBalances == ACCOUNTS,
            rightBalances + " of " + ACCOUNTS + " balances match the acknowledged transfers"),
        new Check(
            once == transfers && others == 0,
            String.format(
                Locale.ROOT,
                "%,d of %,d acknowledged transfers happened exactly once, with %,d stray receipts",
                once,
                transfers,
                others)));
  }

  @Override
  public void close() {
    closing = true;
    threads.shutdownNow();
  }

  private static void await(Future<?> teller) throws InterruptedException {
    try {
      teller.get();
    } catch (ExecutionException e) {
      throw new ToolException("a transfer failed", Objects.requireNonNullElse(e.getCause(), e));
    }
  }

  private void work() {
    ThreadLocalRandom random = ThreadLocalRandom.current();
    while (!closing) {
      int from = random.nextInt(ACCOUNTS);
      int to = (from + random.nextInt(1, ACCOUNTS)) % ACCOUNTS;
      long wanted = random.nextInt(1, MAX_AMOUNT + 1);
      long number = numbers.getAndIncrement();
      long moved = client.run(transaction -> transfer(transaction, number, from, to, wanted));
      gains.addAndGet(from, -moved);
      gains.addAndGet(to, moved);
      acknowledged.incrementAndGet();
      progress.release();
    }
  }

  /** Moves as much of {@code wanted} as the payer has, and returns how much that was. */
  private static long transfer(
      Connection transaction, long number, long from, long to, long wanted) {
    List<@Nullable Long> balances = transaction.readAll(BALANCES, List.of(from, to));
    long payer = Objects.requireNonNull(balances.get(0), "an account has vanished");
    long payee = Objects.requireNonNull(balances.get(1), "an account has vanished");
    long amount = Math.min(wanted, payer);
    transaction.write(BALANCES, from, payer - amount);
    transaction.write(BALANCES, to, payee + amount);
    transaction.add(RECEIPTS, number, 1);
    return amount;
  }
}
