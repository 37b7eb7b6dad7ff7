package dev.optime.tools.history;

import dev.optime.tools.schedule.Row;
import java.util.List;

/** The rows at the start, and every attempt that any client made since, in any order. */
public record History(List<Row> initial, List<Transaction> transactions) {
  public History {
    initial = List.copyOf(initial);
    transactions = List.copyOf(transactions);
  }

  /** Counts the transactions with this outcome. */
  public long count(Transaction.Outcome outcome) {
    return transactions.stream().filter(t -> t.outcome() == outcome).count();
  }
}
