package dev.optime.engine.session;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.optime.engine.catalog.SystemTables;
import dev.optime.engine.log.Log;
import dev.optime.engine.log.Redo;
import dev.optime.engine.store.Store;
import dev.optime.wire.Reply.Outcome;
import dev.optime.wire.Reply.Row;
import dev.optime.wire.WireWriter;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * Remembers the last commit of each stream of each session, for clients whose reply was lost.
 *
 * <p>A session is logged before its client hears of it, and each commit logs its number in the same
 * record as its writes. So once a session can commit no more, and the log is durable, a number that
 * is not here never will be. Thread-safe.
 */
final class Outcomes {
  private static final long RETENTION_MILLIS = 60 * 60 * 1000;

  /** Each ended session is a row, and so is each of its streams that committed. */
  private static final int MAX_ENDED_ROWS = 500_000;

  private static final VarHandle LONG =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);
  private static final VarHandle INT =
      MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.BIG_ENDIAN);

  private final Log log;
  private final RandomGenerator random;
  private final Map<Long, Ledger> open = new HashMap<>();
  private final Map<Long, Ledger> ended = new LinkedHashMap<>();
  private long endedRows;
  private long nowMillis;

  /** The latest commit of one stream. */
  static final class LastCommit {
    private final long session;
    private final int stream;
    private long number;

    private LastCommit(long session, int stream) {
      this.session = session;
      this.stream = stream;
    }

    void issue(long next, WireWriter record) {
      number = next;
      byte[] value = new byte[Long.BYTES];
      LONG.set(value, 0, next);
      Redo.put(record, SystemTables.OUTCOMES, key(), value);
    }

    private byte[] key() {
      byte[] key = new byte[Long.BYTES + Integer.BYTES];
      LONG.set(key, 0, session);
      INT.set(key, Long.BYTES, stream);
      return key;
    }
  }

  /** The commits of one session. Its lane owns the numbers until it ends; then they are final. */
  static final class Ledger {
    final long id;

    /** The name of its user, or empty. */
    private final String owner;

    private final Map<Integer, LastCommit> lastCommits = new HashMap<>();
    private @Nullable Session session;
    private long endedMillis;

    private Ledger(long id, String owner) {
      this.id = id;
      this.owner = owner;
    }

    /** Returns a stream's place, which it is about to use. */
    LastCommit of(int stream) {
      return lastCommits.computeIfAbsent(stream, unused -> new LastCommit(id, stream));
    }

    private Outcome outcome(int stream, long number) {
      LastCommit last = lastCommits.get(stream);
      int order = Long.compareUnsigned(last == null ? 0 : last.number, number);
      if (number == 0 || order > 0) {
        return Outcome.FORGOTTEN;
      }
      return order == 0 ? Outcome.COMMITTED : Outcome.ABORTED;
    }

    private byte[] sessionKey() {
      return ByteBuffer.allocate(Long.BYTES).putLong(id).array();
    }
  }

  /** Recovers the sessions of earlier runs, which count as having just ended. */
  Outcomes(Log log, Store store, RandomGenerator random) {
    this.log = log;
    this.random = random;
    SystemTables.forEachRow(store, SystemTables.OUTCOMES, this::recover);
  }

  /**
   * Logs a new session, under the id that another shard gave it unless that is 0. Its id must stay
   * secret until the log is durable.
   */
  synchronized Ledger open(Session session, long id, String owner) {
    Ledger ledger = new Ledger(id != 0 ? id : random.nextLong(), owner);
    ledger.session = session;
    open.put(ledger.id, ledger);
    WireWriter record = new WireWriter();
    Redo.put(record, SystemTables.OUTCOMES, ledger.sessionKey(), owner.getBytes(UTF_8));
    log.append(record.array(), record.size());
    return ledger;
  }

  /** Notes that a session will commit no more, and forgets it if its client will not ask. */
  synchronized void end(Ledger ledger, boolean mayAsk) {
    open.remove(ledger.id);
    ledger.session = null;
    if (mayAsk) {
      ledger.endedMillis = nowMillis;
      ended.put(ledger.id, ledger);
      endedRows += 1 + ledger.lastCommits.size();
    } else {
      erase(ledger);
    }
  }

  /**
   * Ends a session if it is open, and then tells what became of one of its commits, on any thread.
   * The answer holds once everything in the log by then is durable.
   */
  void resolve(long id, int stream, long number, Consumer<Outcome> then) {
    fence(id, () -> then.accept(outcome(id, stream, number)));
  }

  /** Ends a session if it is open, and then runs {@code then} on any thread. */
  void fence(long id, Runnable then) {
    Session session = openSession(id);
    if (session == null) {
      then.run();
    } else {
      session.fence(then);
    }
  }

  boolean isOpen(long id) {
    return openSession(id) != null;
  }

  /** Returns the name of a session's user, which is empty if it had none or is unknown. */
  synchronized String owner(long id) {
    Ledger ledger = open.getOrDefault(id, ended.get(id));
    return ledger == null ? "" : ledger.owner;
  }

  synchronized List<Session> openSessions() {
    return open.values().stream().map(ledger -> requireNonNull(ledger.session)).toList();
  }

  synchronized void expire(long nowMillis) {
    this.nowMillis = nowMillis;
    while (!ended.isEmpty()) {
      Ledger oldest = ended.values().iterator().next();
      if (endedRows <= MAX_ENDED_ROWS && nowMillis - oldest.endedMillis < RETENTION_MILLIS) {
        return;
      }
      ended.remove(oldest.id);
      endedRows -= 1 + oldest.lastCommits.size();
      erase(oldest);
    }
  }

  private synchronized @Nullable Session openSession(long id) {
    Ledger ledger = open.get(id);
    return ledger == null ? null : ledger.session;
  }

  private synchronized Outcome outcome(long id, int stream, long number) {
    Ledger ledger = ended.get(id);
    return ledger == null ? Outcome.FORGOTTEN : ledger.outcome(stream, number);
  }

  private void erase(Ledger ledger) {
    WireWriter record = new WireWriter();
    Redo.put(record, SystemTables.OUTCOMES, ledger.sessionKey(), null);
    for (LastCommit last : ledger.lastCommits.values()) {
      Redo.put(record, SystemTables.OUTCOMES, last.key(), null);
    }
    log.append(record.array(), record.size());
  }

  private void recover(Row row) {
    ByteBuffer key = ByteBuffer.wrap(row.key());
    long id = key.getLong();
    endedRows++;
    if (key.hasRemaining()) {
      requireNonNull(ended.get(id), "a stored commit has no session").of(key.getInt()).number =
          ByteBuffer.wrap(row.value()).getLong();
    } else {
      ended.put(id, new Ledger(id, new String(row.value(), UTF_8)));
    }
  }
}
