package dev.optime.tools.bench;

import static dev.optime.tools.bench.OptimeTarget.ACCOUNTS;
import static dev.optime.tools.bench.OptimeTarget.balance;

import dev.optime.Client;
import dev.optime.Connection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The workloads on Optime's blocking API. The thread that runs it owns it. */
final class OptimeSession implements Threads.Session {
  private final Client client;
  private int attempts;

  OptimeSession(Client client) {
    this.client = client;
  }

  @Override
  public int commit(Work work) {
    if (work instanceof Work.Lookup lookup) {
      try (Connection reader = client.connection()) {
        reader.beginReadOnly();
        reader.readAll(ACCOUNTS, lookup.keys());
        reader.commit();
      }
      return 1;
    }
    attempts = 0;
    return client.run(transaction -> attempt(transaction, work));
  }

  private int attempt(Connection transaction, Work work) {
    attempts++;
    if (work instanceof Work.Transfer transfer) {
      List<@Nullable Long> balances = transaction.readAll(ACCOUNTS, transfer.keys());
      transaction.write(ACCOUNTS, transfer.from(), balance(balances, 0) - Work.AMOUNT);
      transaction.write(ACCOUNTS, transfer.to(), balance(balances, 1) + Work.AMOUNT);
    } else if (work instanceof Work.OneShot oneShot) {
      transaction.add(ACCOUNTS, oneShot.from(), -Work.AMOUNT);
      transaction.add(ACCOUNTS, oneShot.to(), Work.AMOUNT);
    } else {
      Work.Scan scan = (Work.Scan) work;
      var rows = transaction.scan(ACCOUNTS, OptimeTarget.range(scan));
      transaction.write(ACCOUNTS, OptimeTarget.insertedKey(scan, rows), 0L);
    }
    return attempts;
  }
}
