package dev.optime.tools.simulation;

import dev.optime.engine.entry.Access;
import dev.optime.engine.entry.Courier;
import dev.optime.engine.entry.Entry;
import dev.optime.engine.entry.Message;
import dev.optime.engine.entry.Transaction;
import dev.optime.tools.simulation.Agenda.Strand;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;

/** Holds messages back, and keeps no order but that from one sender to one entry. */
final class SlowCourier implements Courier {
  /** Each entry that was ever sent anything, evicted or not. */
  final Set<Entry> addressees = new LinkedHashSet<>();

  /** Each transaction that ever asked an entry for anything. */
  final Set<Transaction> askers = new LinkedHashSet<>();

  private final Agenda agenda;
  private final Agenda.Group threads;
  private final int delayedPercent;
  private final Map<Route, Strand> routes = new HashMap<>();

  private record Route(Strand sender, Entry entry) {}

  SlowCourier(Agenda agenda, Agenda.Group threads, int delayedPercent) {
    this.threads = threads;
    this.agenda = agenda;
    this.delayedPercent = delayedPercent;
  }

  @Override
  public void carry(Entry entry, Message message) {
    addressees.add(entry);
    if (message instanceof Access access) {
      askers.add(access.transaction());
    }
    Route route = new Route(agenda.running(), entry);
    Strand underWay = routes.get(route);
    if (underWay != null && !underWay.idle()) {
      underWay.post(() -> entry.send(message));
    } else if (agenda.random().nextInt(100) < delayedPercent) {
      Strand strand = threads.strand();
      routes.put(route, strand);
      strand.post(() -> entry.send(message));
    } else {
      entry.send(message);
    }
  }
}
