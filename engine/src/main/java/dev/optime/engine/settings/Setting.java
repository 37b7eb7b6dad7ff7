package dev.optime.engine.settings;

import static dev.optime.engine.settings.Standard.CORES;
import static dev.optime.engine.settings.Standard.HEAP_BYTES;
import static dev.optime.engine.settings.Standard.atMostHeapOver;
import static dev.optime.engine.settings.Standard.fixed;
import static dev.optime.engine.settings.Standard.heapOver;
import static dev.optime.engine.settings.Unit.BYTES;
import static dev.optime.engine.settings.Unit.COUNT;
import static dev.optime.engine.settings.Unit.MIB;
import static dev.optime.engine.settings.Unit.MILLIS;
import static dev.optime.engine.settings.Unit.UNBOUNDED;

import dev.optime.ErrorCode;
import org.jspecify.annotations.Nullable;

/** The settings that are numbers. */
@SuppressWarnings("ImmutableEnumChecker") // Its records hold nothing that changes.
public enum Setting {
  MAX_FRAME_BYTES(
      "maxFrameBytes",
      BYTES,
      MIB,
      257 * MIB,
      new Standard(
          "16MiB, or what the largest key and value need",
          all -> Math.max(16 * MIB, all.neededFrameBytes())),
      "One request",
      ErrorCode.FRAME_TOO_LARGE),
  MAX_KEY_BYTES(
      "maxKeyBytes", BYTES, 1, 64 << 10, fixed("16KiB", BYTES), "One key", ErrorCode.KEY_TOO_LARGE),
  MAX_VALUE_BYTES(
      "maxValueBytes",
      BYTES,
      1,
      256 * MIB,
      fixed("8MiB", BYTES),
      "One value",
      ErrorCode.VALUE_TOO_LARGE),
  // On its way to the store a commit takes up to four times its size.
  MAX_TRANSACTION_BYTES(
      "maxTransactionBytes",
      BYTES,
      1,
      512 * MIB,
      atMostHeapOver(16, fixed("128MiB", BYTES)),
      "What a transaction and its children write, with the old values that savepoints keep; also the values of one read",
      ErrorCode.TRANSACTION_TOO_LARGE),
  MAX_TRANSACTION_KEYS(
      "maxTransactionKeys",
      COUNT,
      1,
      20_000_000,
      atMostHeapOver(2048, fixed("2000000", COUNT)),
      "The keys and scan pages that a read-write transaction has used, in parts that were undone too",
      ErrorCode.TRANSACTION_TOO_LARGE),
  MAX_NESTING(
      "maxNesting",
      COUNT,
      1,
      100_000,
      fixed("1000", COUNT),
      "How deep transactions nest",
      ErrorCode.NESTING_TOO_DEEP),
  MAX_CHILDREN(
      "maxChildren",
      COUNT,
      1,
      1_000_000,
      fixed("10000", COUNT),
      "One transaction's open descendants",
      ErrorCode.TOO_MANY_CHILDREN),
  MAX_SAVEPOINTS(
      "maxSavepoints",
      COUNT,
      1,
      10_000_000,
      fixed("100000", COUNT),
      "The savepoints of a transaction, or of a child",
      ErrorCode.TOO_MANY_SAVEPOINTS),
  IDLE_TIMEOUT_MILLIS(
      "idleTimeoutMillis",
      MILLIS,
      1,
      UNBOUNDED,
      fixed("10m", MILLIS),
      "How long an open transaction may make no request",
      ErrorCode.IDLE_TIMEOUT),
  MAX_STREAMS(
      "maxStreams",
      COUNT,
      1,
      10_000_000,
      fixed("250000", COUNT),
      "Transactions open at once on one socket",
      ErrorCode.TOO_MANY_STREAMS),
  MAX_TABLES(
      "maxTables",
      COUNT,
      1,
      1_000_000,
      fixed("65536", COUNT),
      "Tables used through one socket",
      ErrorCode.TOO_MANY_TABLES),
  MAX_QUEUED_BYTES(
      "maxQueuedBytes",
      BYTES,
      1,
      UNBOUNDED,
      new Standard("maxTransactionBytes + 4MiB", all -> all.value(MAX_TRANSACTION_BYTES) + 4 * MIB),
      "One socket's requests in flight, queued behind one that waits",
      ErrorCode.OVERLOADED),
  MAX_SOCKETS(
      "maxSockets",
      COUNT,
      1,
      1_000_000,
      fixed("16384", COUNT),
      "Clients' sockets",
      ErrorCode.TOO_MANY_SOCKETS),
  MAX_DATABASES(
      "maxDatabases",
      COUNT,
      1,
      1_000_000,
      fixed("10000", COUNT),
      "Databases",
      ErrorCode.TOO_MANY_DATABASES),
  REQUEST_BYTES(
      "requestBytes",
      BYTES,
      1,
      UNBOUNDED,
      new Standard(
          "heap / 16, and at least maxFrameBytes",
          all -> Math.max(HEAP_BYTES / 16, all.value(MAX_FRAME_BYTES))),
      "The queued requests and partly received frames of all sockets",
      ErrorCode.BUFFERS_FULL),
  REPLY_BYTES(
      "replyBytes",
      BYTES,
      1,
      UNBOUNDED,
      new Standard(
          "heap / 4, and at least 2 * maxFrameBytes",
          all -> Math.max(HEAP_BYTES / 4, 2 * all.value(MAX_FRAME_BYTES))),
      "The replies that all sockets have yet to send",
      ErrorCode.CONNECTION_LOST),
  WORKSPACE_BYTES(
      "workspaceBytes",
      BYTES,
      1,
      UNBOUNDED,
      heapOver(4),
      "What all open read-write transactions have read by key or written, beyond 4 KiB each. Those first 4 KiB may add up to half as much again",
      ErrorCode.WORKSPACES_FULL),
  HISTORY_BYTES(
      "historyBytes",
      BYTES,
      1,
      UNBOUNDED,
      heapOver(4),
      "How far over cacheBytes open transactions may hold entries and old versions",
      ErrorCode.TRANSACTION_TOO_OLD),
  MAX_DATA_BYTES(
      "maxDataBytes",
      BYTES,
      1,
      UNBOUNDED,
      heapOver(2),
      "The entries and old versions of a memory-only server",
      ErrorCode.DATA_FULL),
  // Room for the memtables, the log's backlog and a few segments, and as much again to compact.
  MIN_FREE_BYTES(
      "minFreeBytes",
      BYTES,
      0,
      UNBOUNDED,
      fixed("256MiB", BYTES),
      "The free space on the data folder's disk that writes need, or 0 for no check",
      ErrorCode.STORAGE),
  CACHE_BYTES(
      "cacheBytes",
      BYTES,
      1,
      UNBOUNDED,
      heapOver(4),
      "Entries in memory, at about 260 bytes each plus key and value. Past it, idle ones are evicted",
      null),
  SHARDS(
      "shards",
      COUNT,
      1,
      256,
      fixed("1", COUNT),
      "Over how many groups a new cluster spreads its keys",
      null),
  SNAPSHOT_BYTES(
      "snapshotBytes",
      BYTES,
      1,
      1L << 40,
      fixed("64MiB", BYTES),
      "How much of a cluster's log gathers before a snapshot replaces it",
      null),
  EVENT_LOOPS(
      "eventLoops",
      COUNT,
      1,
      1024,
      new Standard("cores / 2", all -> Math.max(1, CORES / 2)),
      "Threads that serve sockets",
      null),
  STORE_READERS(
      "storeReaders",
      COUNT,
      1,
      1024,
      new Standard("cores, and at least 2", all -> Math.max(2, CORES)),
      "Threads that read RocksDB",
      null),
  PASSWORD_ITERATIONS(
      "passwordIterations",
      COUNT,
      1,
      100_000_000,
      fixed("600000", COUNT),
      "Rounds of PBKDF2 for new passwords",
      null);

  final Knob knob;
  private final Unit unit;
  private final long min;
  private final long max;
  private final Standard standard;

  Setting(
      String name,
      Unit unit,
      long min,
      long max,
      Standard standard,
      String meaning,
      @Nullable ErrorCode refusal) {
    this.knob = new Knob(name, unit.label, standard.words(), meaning, refusal);
    this.unit = unit;
    this.min = min;
    this.max = max;
    this.standard = standard;
  }

  /** Reads a value for it, or throws an error that starts with its name. */
  long parse(String text) {
    return unit.parse(knob.name(), text, min, max);
  }

  long standardAmong(Settings all) {
    return standard.value().applyAsLong(all);
  }
}
