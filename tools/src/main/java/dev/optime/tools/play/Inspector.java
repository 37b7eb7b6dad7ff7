package dev.optime.tools.play;

import dev.optime.Codec;
import dev.optime.engine.entry.Access;
import dev.optime.engine.entry.Claim;
import dev.optime.engine.entry.Entry;
import dev.optime.engine.entry.Mode;
import dev.optime.engine.entry.Transaction;
import dev.optime.engine.entry.Version;
import dev.optime.engine.scheme.Locks;
import dev.optime.engine.scheme.Scheme;
import dev.optime.engine.scheme.timestamp.Multiversion;
import dev.optime.tools.simulation.Machine;
import dev.optime.tools.simulation.SimulatedStage;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/** Describes the entries and the waits of a simulated server that has settled. */
final class Inspector {
  private static final String WHOLE_TABLE = "the table";

  private final Machine machine;
  private final Scheme scheme;
  private final Cast cast;

  Inspector(Machine machine, Scheme scheme, Cast cast) {
    this.machine = machine;
    this.scheme = scheme;
    this.cast = cast;
  }

  /** Returns some lines on each entry that is in memory, by its name. */
  Map<String, List<String>> entries() {
    Map<String, List<String>> entries = new TreeMap<>();
    for (Entry entry : machine.entries()) {
      if (entry.evicted() || !entry.table().name().equals(SimulatedStage.TABLE)) {
        continue;
      }
      if (entry == entry.table().root()) {
        entries.put(WHOLE_TABLE, List.of(describeTable(entry)));
      } else if (entry.key().length > 0 && entry.peek() != null) {
        entries.put(name(entry), describeKey(entry));
      }
    }
    entries.putIfAbsent(WHOLE_TABLE, List.of(unlockedTable()));
    return entries;
  }

  /** Returns what the table's line is while nobody locks the whole of it. */
  static String unlockedTable() {
    return WHOLE_TABLE + " is not locked";
  }

  /** Returns whom each waiting transaction waits for, and where, by its name. */
  Map<String, String> waits() {
    Map<String, String> waits = new LinkedHashMap<>();
    for (Access access : suspended()) {
      waits.put(
          cast.name(access.transaction()),
          "waits for " + String.join(", ", blockers(access)) + " on " + name(access.entry()));
    }
    return waits;
  }

  private List<Access> suspended() {
    List<Access> suspended = new ArrayList<>();
    for (Transaction transaction : machine.transactions()) {
      Access access = transaction.waiting();
      if (access != null) {
        suspended.add(access);
      }
    }
    suspended.sort(Comparator.comparingInt(Inspector::placeInQueue));
    return suspended;
  }

  private static int placeInQueue(Access access) {
    int place = 0;
    for (Access ahead = access.ahead(); ahead != null; ahead = ahead.ahead()) {
      place++;
    }
    return place;
  }

  private Set<String> blockers(Access access) {
    Set<String> blockers = new TreeSet<>();
    Mode wanted = access.wanted();
    Transaction awaited = access.awaited();
    if (wanted == null) {
      return awaited == null ? blockers : Set.of(cast.name(awaited));
    }
    for (Claim claim = access.entry().claims(); claim != null; claim = claim.next()) {
      if (Locks.blocks(claim, access.transaction(), wanted)) {
        blockers.add(cast.name(claim.owner()));
      }
    }
    if (blockers.isEmpty()) {
      for (Access ahead = access.ahead(); ahead != null; ahead = ahead.ahead()) {
        blockers.add(cast.name(ahead.transaction()) + " (ahead in the queue)");
      }
    }
    return blockers;
  }

  /** Intentions come with every access to a key, so they show only beside a lock on the table. */
  private String describeTable(Entry root) {
    boolean locked = root.hasSuspended();
    for (Claim claim = root.claims(); claim != null; claim = claim.next()) {
      locked |= !claim.mode().intention();
    }
    return locked ? WHOLE_TABLE + "  " + String.join("; ", holdings(root)) : unlockedTable();
  }

  private List<String> describeKey(Entry entry) {
    Version version = entry.newest();
    List<String> facts = stamps(version);
    facts.addAll(holdings(entry));
    List<String> lines = new ArrayList<>();
    lines.add(value(entry, version) + "  " + String.join("; ", facts));
    if (scheme instanceof Multiversion) {
      for (Version older = entry.atOrOldest(version.stamp() - 1);
          older.stamp() < version.stamp();
          older = entry.atOrOldest(version.stamp() - 1)) {
        version = older;
        lines.add("  was " + value(entry, older) + "  " + String.join("; ", stamps(older)));
      }
    }
    return lines;
  }

  private List<String> stamps(Version version) {
    List<String> stamps = new ArrayList<>();
    if (scheme.plan().stampedAtBegin()) {
      stamps.add("W=" + cast.stamp(version.stamp()));
      // A version inherits the mark of the one before, which only timestamp goes by.
      long floor = scheme instanceof Multiversion ? version.stamp() : 0;
      if (version.readStamp() > floor) {
        stamps.set(0, stamps.get(0) + " R=" + cast.stamp(version.readStamp()));
      }
    }
    return stamps;
  }

  private List<String> holdings(Entry entry) {
    Map<Mode, Set<String>> holders = new EnumMap<>(Mode.class);
    for (Claim claim = entry.claims(); claim != null; claim = claim.next()) {
      holders.computeIfAbsent(claim.mode(), mode -> new TreeSet<>()).add(cast.name(claim.owner()));
    }
    List<String> holdings = new ArrayList<>();
    holders.forEach((mode, names) -> holdings.add(word(mode) + ": " + String.join(", ", names)));
    List<String> waiters =
        suspended().stream()
            .filter(access -> access.entry() == entry)
            .map(access -> cast.name(access.transaction()))
            .toList();
    if (!waiters.isEmpty()) {
      holdings.add("waiting: " + String.join(", ", waiters));
    }
    return holdings;
  }

  private static String word(Mode mode) {
    return switch (mode) {
      case INTENT_SHARED -> "intent to read";
      case INTENT_EXCLUSIVE -> "intent to write";
      case SHARED -> "shared";
      case SHARED_INTENT_EXCLUSIVE -> "shared with intent to write";
      case UPGRADE -> "upgrade";
      case TENTATIVE -> "tentative";
      case OBSOLETE -> "obsolete";
      case EXCLUSIVE -> "exclusive";
    };
  }

  private static String value(Entry entry, Version version) {
    byte[] value = version.value();
    return name(entry) + (value == null ? " absent" : "=" + Codec.LONG.decode(value));
  }

  private static String name(Entry entry) {
    return entry.key().length == 0 ? WHOLE_TABLE : Codec.STRING.decode(entry.key());
  }
}
