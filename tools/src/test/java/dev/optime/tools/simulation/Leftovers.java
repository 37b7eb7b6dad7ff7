package dev.optime.tools.simulation;

import dev.optime.engine.entry.Entry;
import dev.optime.engine.entry.Table;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** What a server still holds once every transaction has ended, which should be nothing. */
final class Leftovers {
  private Leftovers() {}

  /** Lets the background work finish, and then evicts. Fails if anything is left. */
  static void check(Machine machine) {
    machine.rest();
    List<String> left = held(machine);
    machine.evict();
    machine.rest();
    for (Entry entry : machine.entries()) {
      if (!entry.evicted() && entry != entry.table().root()) {
        left.add(entry.describe() + " cannot be evicted");
      }
    }
    if (machine.engine().usedBytes() != 0) {
      left.add(machine.engine().usedBytes() + " bytes are accounted for");
    }
    if (!left.isEmpty()) {
      throw new AssertionError("LEFT OVER: " + left);
    }
  }

  /** Lists the claims, waiters, old versions, guards and table locks. */
  static List<String> held(Machine machine) {
    List<String> held = new ArrayList<>();
    Set<Table> tables = new LinkedHashSet<>(machine.engine().tables());
    for (Entry entry : machine.entries()) {
      tables.add(entry.table());
      for (var claim = entry.claims(); claim != null; claim = claim.next()) {
        held.add(claim.owner() + " has a claim, " + claim.mode() + ", on " + entry.describe());
      }
      if (entry.hasSuspended() || entry.contested()) {
        held.add(entry.describe() + (entry.hasSuspended() ? " has a waiter" : " is contested"));
      }
      if (!entry.evicted() && entry.peek() != null && entry.atOrOldest(-1) != entry.peek()) {
        held.add(entry.describe() + " has an old version");
      }
    }
    for (Table table : tables) {
      if (table.guarded()) {
        held.add("table " + table.name() + " has a guard");
      }
      if (table.wantedWhole()) {
        held.add("table " + table.name() + " is wanted whole");
      }
    }
    return held;
  }
}
