package dev.optime.tools.crash;

import dev.optime.Client;
import dev.optime.Codec;
import dev.optime.ConflictException;
import dev.optime.Connection;
import dev.optime.ErrorCode;
import dev.optime.OptimeException;
import dev.optime.OutcomeUnknownException;
import dev.optime.Table;
import java.util.List;
import java.util.SplittableRandom;

/** One client's seeded transfers. Owned by the thread that makes them. */
final class Teller {
  static final Table<Long, Long> BALANCES = Table.of("balances", Codec.LONG, Codec.LONG);
  static final Table<String, Long> RECEIPTS = Table.of("receipts", Codec.STRING, Codec.LONG);
  static final Table<String, Long> TALLIES = Table.of("tallies", Codec.STRING, Codec.LONG);

  private final String name;
  private final Client client;
  private final Ledger ledger;
  private final SplittableRandom random;
  private int transfers;
  private int attempts;

  Teller(String name, Client client, Ledger ledger, SplittableRandom random) {
    this.name = name;
    this.client = client;
    this.ledger = ledger;
    this.random = random;
  }

  /** Makes one transfer, reports it, and returns whether it was acknowledged. */
  boolean transfer() {
    long from = random.nextInt(Ledger.ACCOUNTS);
    long to = (from + random.nextInt(1, Ledger.ACCOUNTS)) % Ledger.ACCOUNTS;
    Ledger.Transfer transfer =
        new Ledger.Transfer(name + "/" + ++transfers, from, to, random.nextInt(1, 400));
    boolean withAdds = random.nextBoolean();
    // Without run, the caller itself is told that a commit cut off by a crash did not land.
    boolean byHand = random.nextInt(4) == 0;
    attempts = 0;
    boolean acknowledged = false;
    try {
      if (byHand) {
        try (Connection connection = client.connection()) {
          connection.begin();
          attempt(connection, transfer, withAdds);
          connection.commit();
        }
      } else {
        client.run(tx -> attempt(tx, transfer, withAdds));
      }
      acknowledged = true;
    } catch (OutcomeUnknownException e) {
      ledger.complain("outcome unknown: " + transfer + ": " + e.getMessage());
    } catch (OptimeException e) {
      boolean retryable = e instanceof ConflictException || e.code() == ErrorCode.CONNECTION_LOST;
      if (e.code() != ErrorCode.BELOW_FLOOR && !(byHand && retryable)) {
        ledger.complain("failed: " + transfer + ": " + e.code() + ": " + e.getMessage());
      }
    }
    ledger.report(transfer, attempts, acknowledged);
    return acknowledged;
  }

  private Void attempt(Connection tx, Ledger.Transfer transfer, boolean withAdds) {
    tx.add(RECEIPTS, transfer.receipt(++attempts), 1);
    tx.add(TALLIES, name, 1);
    if (withAdds) {
      tx.add(BALANCES, transfer.from(), -transfer.amount(), 0);
      tx.add(BALANCES, transfer.to(), transfer.amount());
    } else {
      List<Long> balances = tx.readAll(BALANCES, List.of(transfer.from(), transfer.to()));
      tx.write(BALANCES, transfer.from(), balances.get(0) - transfer.amount());
      tx.write(BALANCES, transfer.to(), balances.get(1) + transfer.amount());
    }
    return null;
  }
}
