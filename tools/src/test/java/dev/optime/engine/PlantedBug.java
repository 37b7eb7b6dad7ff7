package dev.optime.engine;

import dev.optime.engine.entry.Access;
import dev.optime.engine.entry.Entry;
import dev.optime.engine.entry.Intent;
import dev.optime.engine.entry.Mode;
import dev.optime.engine.entry.Transaction;
import dev.optime.engine.entry.Verdict;
import dev.optime.engine.entry.Version;
import dev.optime.engine.scheme.Locks;
import dev.optime.engine.scheme.Plan;
import dev.optime.engine.scheme.Scheme;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** Ways to break backward validation, to show that the checkers would notice. */
public enum PlantedBug {
  /** A commit takes its locks, but does not ask whether what it read has changed. */
  NO_VALIDATION,
  /** A commit validates the keys that it read, but not the ranges that it scanned. */
  NO_RANGE_PROTECTION,
  /** A read does not notice that its value is newer than what the transaction saw before. */
  TORN_READS;

  /** The scheme that these bugs are written for. */
  public static final String SCHEME = "backward";

  /** Makes the server's scheme have this bug. */
  public Server.Builder plantIn(Server.Builder builder) {
    return builder.schemes(sound -> new Broken(this, sound));
  }

  /** Called from every mailbox, so its one set is concurrent. */
  private static final class Broken implements Scheme {
    private record Read(Transaction reader, Entry entry) {}

    private final PlantedBug bug;
    private final Scheme sound;
    private final Set<Read> reads = ConcurrentHashMap.newKeySet();

    Broken(PlantedBug bug, Scheme sound) {
      this.bug = bug;
      this.sound = sound;
    }

    @Override
    public Plan plan() {
      return sound.plan();
    }

    @Override
    public Verdict schedule(Entry entry, Access access) {
      return switch (bug) {
        case NO_VALIDATION -> withoutValidation(entry, access);
        case NO_RANGE_PROTECTION -> withoutRanges(entry, access);
        case TORN_READS -> withoutStamps(entry, access);
      };
    }

    private Verdict withoutValidation(Entry entry, Access access) {
      if (access.intent().writes()) {
        return Locks.acquire(entry, access, Mode.EXCLUSIVE);
      }
      return access.intent() == Intent.PREPARE_READ
          ? Locks.acquire(entry, access, Mode.SHARED)
          : sound.schedule(entry, access);
    }

    private Verdict withoutRanges(Entry entry, Access access) {
      Read read = new Read(access.transaction(), entry);
      if (readsOneKey(access)) {
        reads.add(read);
      } else if (access.intent() == Intent.PREPARE_READ && !reads.contains(read)) {
        return withoutValidation(entry, access);
      }
      return sound.schedule(entry, access);
    }

    private Verdict withoutStamps(Entry entry, Access access) {
      Verdict verdict = sound.schedule(entry, access);
      if (verdict != Verdict.PROCEED || !readsOneKey(access)) {
        return verdict;
      }
      Version seen = access.version();
      return access.proceed(new Version(seen.value(), 0, seen.position()));
    }

    private static boolean readsOneKey(Access access) {
      return access.intent() == Intent.READ || access.intent() == Intent.READ_FOR_UPDATE;
    }
  }
}
