package dev.optime.tools.bench;

import static dev.optime.tools.bench.OptimeTarget.ACCOUNTS;
import static dev.optime.tools.bench.OptimeTarget.balance;

import dev.optime.AsyncConnection;
import dev.optime.Client;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The workloads on Optime's asynchronous API: each commit starts the next transaction. */
record OptimeFlights(Client client, int clients) implements Load {
  @Override
  public void start(Turn turn) {
    for (int i = 0; i < clients; i++) {
      launch(turn, System.nanoTime());
    }
  }

  @Override
  public void close() {}

  private void launch(Turn turn, long nowNanos) {
    long startNanos = turn.nextStart(nowNanos);
    if (!turn.isOpen(startNanos)) {
      turn.leave();
    } else if (startNanos - nowNanos <= 0) {
      begin(turn, startNanos);
    } else {
      turn.at(startNanos, () -> begin(turn, startNanos));
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The flight hears of success and failure alike.
  private void begin(Turn turn, long startNanos) {
    try {
      Flight flight = new Flight(turn, startNanos);
      flight.commit().whenComplete(flight);
    } catch (RuntimeException e) {
      turn.fail(e);
    }
  }

  /** One transaction. Its steps follow one another, so one thread has it at a time. */
  private final class Flight
      implements Function<AsyncConnection, CompletableFuture<Void>>,
          BiConsumer<@Nullable Object, @Nullable Throwable> {
    private final Turn turn;
    private final Work work;
    private final long startNanos;
    private @Nullable AsyncConnection reader;
    private int attempts;

    Flight(Turn turn, long startNanos) {
      this.turn = turn;
      this.work = turn.next();
      this.startNanos = startNanos;
    }

    CompletableFuture<Void> commit() {
      if (work instanceof Work.Lookup lookup) {
        attempts = 1;
        AsyncConnection connection = client.asyncConnection();
        reader = connection;
        connection.beginReadOnly();
        return connection.readAll(ACCOUNTS, lookup.keys()).thenCompose(read -> connection.commit());
      }
      return client.runAsync(this);
    }

    /** Makes one attempt. */
    @Override
    public CompletableFuture<Void> apply(AsyncConnection transaction) {
      attempts++;
      if (work instanceof Work.Transfer transfer) {
        return transaction
            .readAll(ACCOUNTS, transfer.keys())
            .thenAccept(
                balances -> {
                  transaction.write(ACCOUNTS, transfer.from(), balance(balances, 0) - Work.AMOUNT);
                  transaction.write(ACCOUNTS, transfer.to(), balance(balances, 1) + Work.AMOUNT);
                });
      }
      if (work instanceof Work.OneShot oneShot) {
        transaction.add(ACCOUNTS, oneShot.from(), -Work.AMOUNT);
        return transaction.add(ACCOUNTS, oneShot.to(), Work.AMOUNT);
      }
      Work.Scan scan = (Work.Scan) work;
      return transaction
          .scan(ACCOUNTS, OptimeTarget.range(scan))
          .thenAccept(
              rows -> transaction.write(ACCOUNTS, OptimeTarget.insertedKey(scan, rows), 0L));
    }

    /** Hears the outcome. */
    @Override
    public void accept(@Nullable Object result, @Nullable Throwable failure) {
      if (reader != null) {
        reader.close();
      }
      if (failure == null) {
        launch(turn, turn.committed(work, attempts, startNanos));
      } else {
        turn.fail(failure);
      }
    }
  }
}
