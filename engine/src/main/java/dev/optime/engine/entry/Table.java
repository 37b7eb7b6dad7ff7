package dev.optime.engine.entry;

import static java.util.Objects.requireNonNull;

import dev.optime.engine.store.Store;
import dev.optime.wire.Reply.Failure;
import dev.optime.wire.Reply.Place;
import java.io.UncheckedIOException;
import java.util.Iterator;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The parent of entries: it finds them, by key or in order, and carries the guards of scans and the
 * locks on the whole. Any key without an entry is as the store has it. Thread-safe.
 */
public final class Table {
  private static final int MAX_LOADS_AHEAD = 16_384;

  final Cache cache;
  private final int id;
  private final String name;

  private final Index index = new Index();

  private final AtomicInteger size = new AtomicInteger();
  private final AtomicBoolean resizing = new AtomicBoolean();
  volatile Shortcuts shortcuts = new Shortcuts(0);

  private volatile @Nullable Codecs codecs;
  private volatile long writtenStamp;

  /** Whether every present key has an entry, so that the store need not be asked. */
  private volatile boolean resident;

  /** Whether it has been dropped and no transaction can see it, so that its rows do not matter. */
  volatile boolean discarded;

  /** The highest position of any evicted version. */
  private final AtomicLong evictedPosition = new AtomicLong();

  private final Entry root;
  private final AtomicInteger wantingWhole = new AtomicInteger();

  private volatile @Nullable GuardTree guards;
  private long guardSerial;

  /** Opens a table. It has {@code codecs} if it was ever written, and is empty otherwise. */
  public Table(Cache cache, int id, String name, @Nullable Codecs codecs) {
    this.cache = cache;
    this.id = id;
    this.name = name;
    this.codecs = codecs;
    this.resident = codecs == null;
    this.root = Entry.lockOnly(this);
  }

  /** Returns its number in the log and the store. */
  public int id() {
    return id;
  }

  /** Returns its name. */
  public String name() {
    return name;
  }

  /** Returns the entry that carries the locks on the table as a whole. */
  public Entry root() {
    return root;
  }

  /** Returns whether a transaction holds, or is getting, more than an intention lock. */
  public boolean wantedWhole() {
    return wantingWhole.get() != 0;
  }

  /** Counts such a transaction in, or out. */
  public void wantWhole(boolean wanted) {
    wantingWhole.addAndGet(wanted ? 1 : -1);
  }

  /** Returns its codecs, or null if no write to it has committed. */
  public @Nullable Codecs codecs() {
    return codecs;
  }

  /** Fixes its codecs. */
  public void define(Codecs codecs) {
    this.codecs = codecs;
  }

  /** Returns the highest stamp given to {@link #written}. */
  public long writtenStamp() {
    return writtenStamp;
  }

  /** Notes a commit. For whoever appends commits to the log. */
  public void written(long stamp) {
    if (stamp > writtenStamp) {
      writtenStamp = stamp;
    }
  }

  /** Names a key of this table in an error message. */
  public String describe(byte[] key) {
    Codecs known = codecs;
    return "key " + (known == null ? Codecs.BYTES : known).show(key) + " of table " + name;
  }

  /** Names a key of this table in an error's list. */
  public Place place(byte[] key) {
    return new Place(name, key);
  }

  /** Returns a key's entry, if it has one. */
  public @Nullable Entry find(byte[] key) {
    long hash = Shortcuts.hash(key);
    Entry found = shortcuts.find(key, hash);
    if (found == null && (found = index.get(key)) != null) {
      shortcuts.add(found, hash);
    }
    return found;
  }

  /** Returns a key's entry. A new one starts to load at once. */
  public Entry entry(byte[] key) {
    long hash = Shortcuts.hash(key);
    Entry found = shortcuts.find(key, hash);
    if (found != null) {
      return found;
    }
    Entry created = new Entry(this, key);
    found = index.add(created);
    if (found == created) {
      count(1);
      load(created);
    }
    shortcuts.add(found, hash);
    return found;
  }

  /**
   * Gives a recovered transaction its claim back. It waits for the disk, and no lane may be
   * running.
   */
  public Claim restore(byte[] key, Transaction owner, Mode mode) {
    Entry entry = find(key);
    if (entry == null) {
      byte[] value = resident ? null : cache.store.get(id, key);
      entry = new Entry(this, key);
      entry.loaded(value);
      index.add(entry);
      count(1);
    }
    entry.restore(owner, mode);
    return requireNonNull(entry.claimOf(owner));
  }

  /** Returns whether entries may be loaded before a transaction is waiting for them. */
  public boolean mayLoadAhead() {
    return cache.pendingLoads.get() < MAX_LOADS_AHEAD;
  }

  /** Returns the entries of a range: all that exist from now until the iterator passes them. */
  public Iterator<Entry> entries(KeyRange range, boolean reverse) {
    return index.entries(range, reverse);
  }

  /** Returns the stored rows of every range if there is no need to ask the store, or else null. */
  public @Nullable StoredRows storedRowsIfResident() {
    return resident ? StoredRows.UNNEEDED : null;
  }

  /** Fetches the start of a range from the store, and calls back on a reader's thread. */
  public void fetch(
      KeyRange range,
      boolean reverse,
      int maxRows,
      int maxBytes,
      Consumer<StoredRows> then,
      Consumer<Failure> otherwise) {
    cache.readers.execute(
        () -> {
          long position = cache.store.appliedPosition();
          Store.Page page;
          try {
            page = cache.store.scan(id, range.from(), range.to(), reverse, maxRows, maxBytes);
          } catch (UncheckedIOException e) {
            otherwise.accept(Cache.unreadable(e));
            return;
          }
          then.accept(new StoredRows(page.rows(), page.more(), position));
        });
  }

  /** Returns whether no entry that was newer than {@code rows} has been evicted so far. */
  public boolean stillCompletes(StoredRows rows) {
    return rows.position() < 0 ? resident : evictedPosition.get() <= rows.position();
  }

  /** Guards a range. The owner must then visit the range's contested entries. */
  public synchronized Guard guard(KeyRange range, Transaction owner, boolean watching) {
    Guard guard = new Guard(this, range, owner, ++guardSerial, watching);
    guards = GuardTree.with(guards, guard);
    return guard;
  }

  /** Returns whether any range is guarded. */
  public boolean guarded() {
    return guards != null;
  }

  synchronized void unguard(Guard guard) {
    guards = GuardTree.without(guards, guard);
  }

  void bequeathGuards(Entry entry) {
    GuardTree tree = guards;
    if (tree != null) {
      GuardTree.forEachCovering(
          tree,
          entry.key(),
          guard -> {
            if (!guard.note(entry)) {
              guard.owner.scheduler.inherit(entry, guard.owner);
            }
          });
    }
  }

  void remove(Entry entry) {
    // Readers learn that they need the store before they can miss the entry.
    Version version = entry.peek();
    if (version != null) {
      evictedPosition.accumulateAndGet(version.position(), Math::max);
      if (version.value() != null) {
        resident = false;
      }
    }
    index.remove(entry);
    shortcuts.remove(entry, Shortcuts.hash(entry.key()));
    count(-1);
  }

  /** New shortcuts start empty, and fill as keys are used. One thread makes them. */
  private void count(int change) {
    int entries = size.addAndGet(change);
    if (!shortcuts.suits(entries) && resizing.compareAndSet(false, true)) {
      if (!shortcuts.suits(entries)) {
        shortcuts = new Shortcuts(entries);
      }
      resizing.set(false);
    }
  }

  private void load(Entry entry) {
    if (resident || discarded) {
      entry.post(loading -> loading.loaded(null));
    } else {
      cache.pendingLoads.incrementAndGet();
      cache.readers.execute(
          () -> {
            entry.post(readStored(entry.key()));
            cache.pendingLoads.decrementAndGet();
          });
    }
  }

  private Message readStored(byte[] key) {
    try {
      byte[] value = cache.store.get(id, key);
      return entry -> entry.loaded(value);
    } catch (UncheckedIOException e) {
      return entry -> entry.loadFailed(Cache.unreadable(e));
    }
  }
}
