package dev.optime.tools.crash;

import dev.optime.Client;
import dev.optime.Connection;
import dev.optime.ErrorCode;
import dev.optime.OptimeException;
import dev.optime.Range;
import java.util.HashMap;
import java.util.Map;

/** Checks that no crash takes back what a snapshot has shown. Owned by the thread that looks. */
final class Watcher {
  private final Client client;
  private final Ledger ledger;
  private final Map<String, Long> tallies = new HashMap<>();

  Watcher(Client client, Ledger ledger) {
    this.client = client;
    this.ledger = ledger;
  }

  void look() {
    try (Connection snapshot = client.connection()) {
      snapshot.beginReadOnly();
      for (Map.Entry<String, Long> row : snapshot.scan(Teller.TALLIES, Range.all())) {
        Long before = tallies.put(row.getKey(), row.getValue());
        if (before != null && before > row.getValue()) {
          ledger.complain("taken back: a snapshot showed " + before + ", and a later one " + row);
        }
      }
      long total = 0;
      for (Map.Entry<Long, Long> row : snapshot.scan(Teller.BALANCES, Range.all())) {
        total += row.getValue();
      }
      if (total != Ledger.ACCOUNTS * Ledger.OPENING_BALANCE) {
        ledger.complain("total: a snapshot showed " + total);
      }
    } catch (OptimeException e) {
      if (e.code() != ErrorCode.CONNECTION_LOST) {
        throw e;
      }
      // This waits for the server to come back.
      client.run(tx -> tx.read(Teller.TALLIES, ""));
    }
  }
}
