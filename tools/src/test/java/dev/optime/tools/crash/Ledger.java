package dev.optime.tools.crash;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentLinkedQueue;

/**
 * What clients were told about their transfers, to hold against what the server has stored. Each
 * attempt at a transfer adds 1 to a receipt of its own, so the receipts show which attempts landed,
 * and how often. Any thread may report to it.
 */
final class Ledger {
  static final int ACCOUNTS = 24;
  static final long OPENING_BALANCE = 1_000;

  record Transfer(String name, long from, long to, long amount) {
    String receipt(int attempt) {
      return name + "#" + attempt;
    }
  }

  /** Every attempt but the last was reported as aborted, and the last too if not acknowledged. */
  private record Report(Transfer transfer, int attempts, boolean acknowledged) {}

  private final Queue<Report> reports = new ConcurrentLinkedQueue<>();
  private final Queue<String> complaints = new ConcurrentLinkedQueue<>();

  void report(Transfer transfer, int attempts, boolean acknowledged) {
    reports.add(new Report(transfer, attempts, acknowledged));
  }

  /** Notes a fault that a client met while it ran. */
  void complain(String complaint) {
    complaints.add(complaint);
  }

  long count(boolean acknowledged) {
    return reports.stream().filter(report -> report.acknowledged == acknowledged).count();
  }

  /** Returns every fault, each starting with its kind. */
  List<String> audit(Map<Long, Long> balances, Map<String, Long> receipts) {
    List<String> faults = new ArrayList<>(complaints);
    Map<String, Long> unclaimed = new HashMap<>(receipts);
    Map<Long, Long> expected = new TreeMap<>();
    for (long account = 0; account < ACCOUNTS; account++) {
      expected.put(account, OPENING_BALANCE);
    }
    for (Report report : reports) {
      Transfer transfer = report.transfer;
      long landed = 0;
      for (int attempt = 1; attempt <= report.attempts; attempt++) {
        landed += unclaimed.getOrDefault(transfer.receipt(attempt), 0L);
        boolean promised = report.acknowledged && attempt == report.attempts;
        boolean stored = unclaimed.remove(transfer.receipt(attempt)) != null;
        if (promised != stored) {
          faults.add((promised ? "lost: " : "aborted but landed: ") + transfer.receipt(attempt));
        }
      }
      if (landed > 1) {
        faults.add("doubled: " + transfer + " landed " + landed + " times");
      }
      if (report.acknowledged) {
        expected.merge(transfer.from, -transfer.amount, Long::sum);
        expected.merge(transfer.to, transfer.amount, Long::sum);
      }
    }
    unclaimed.keySet().forEach(receipt -> faults.add("unaccounted for: " + receipt));
    long total = balances.values().stream().mapToLong(Long::longValue).sum();
    if (total != ACCOUNTS * OPENING_BALANCE) {
      faults.add("total: " + total + " instead of " + ACCOUNTS * OPENING_BALANCE);
    }
    if (!expected.equals(balances)) {
      faults.add("balances: " + balances + " instead of " + expected);
    }
    return faults;
  }
}
