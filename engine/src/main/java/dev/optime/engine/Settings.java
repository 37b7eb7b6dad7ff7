package dev.optime.engine;

import static dev.optime.engine.Unit.BYTES;
import static dev.optime.engine.Unit.COUNT;
import static dev.optime.engine.Unit.MILLIS;
import static dev.optime.engine.Unit.UNBOUNDED;

import dev.optime.ErrorCode;
import dev.optime.engine.session.Engine;
import dev.optime.engine.transaction.Limits;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToLongFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What an operator can set. Flags, variables, the file's names, the help and the tables of {@code
 * docs/operations.md} all follow from the two lists here. A builder fills it before a server reads
 * it. It is no part of the public API, and may change in any release.
 */
public final class Settings {
  private static final long HEAP_BYTES = Runtime.getRuntime().maxMemory();
  private static final int CORES = Runtime.getRuntime().availableProcessors();
  private static final int MIB = 1 << 20;

  /** A default, which may follow from the machine or from other settings. */
  private record Standard(String words, ToLongFunction<Settings> value) {}

  /** The settings that are numbers. */
  @SuppressWarnings("ImmutableEnumChecker") // Its records hold nothing that changes.
  enum Setting {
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
        "maxKeyBytes",
        BYTES,
        1,
        64 << 10,
        fixed("16KiB", BYTES),
        "One key",
        ErrorCode.KEY_TOO_LARGE),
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
        atMostHeapOver(12, fixed("128MiB", BYTES)),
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
        new Standard(
            "maxTransactionBytes + 4MiB", all -> all.value(MAX_TRANSACTION_BYTES) + 4 * MIB),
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

    private final Knob knob;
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
  }

  /** The settings that have no value until they are given one. */
  @SuppressWarnings("ImmutableEnumChecker") // A knob holds nothing that changes.
  enum Text {
    TLS_CERTIFICATE("tlsCertificate", "FILE", "The server's certificate chain, in PEM"),
    TLS_KEY("tlsKey", "FILE", "That certificate's private key, in PEM"),
    TLS_AUTHORITY("tlsAuthority", "FILE", "The certificates of the authorities to trust, in PEM"),
    TLS_CLIENT_CERTIFICATES(
        "tlsClientCertificates", Knob.FLAG, "Demand a certificate from each client"),
    ADMIN_PASSWORD_FILE("adminPasswordFile", "FILE", "Holds the password of the first user, admin"),
    RESET_ADMIN(
        "resetAdmin", Knob.FLAG, "Give admin that password and all rights again, at the start"),
    ALLOW_INSECURE_NETWORK(
        "allowInsecureNetwork", Knob.FLAG, "Listen beyond loopback without TLS and logins"),
    NODE("node", "ID", "Which of the members of a cluster this server is"),
    MEMBERS(
        "members", "ID=HOST:PORT:PEERPORT,...", "The members of the cluster, this one included"),
    TLS_MEMBER_AUTHORITY(
        "tlsMemberAuthority",
        "FILE",
        "The authority that signs the members' certificates and no others, in PEM"),
    HTTP_HOST("httpHost", "HOST", "The address for metrics and the health check, if not loopback"),
    HTTP_PORT(
        "httpPort", "PORT", "The port for metrics and the health check, which are off without it");

    private final Knob knob;

    Text(String name, String label, String meaning) {
      this.knob = new Knob(name, label, label.equals(Knob.FLAG) ? "false" : "", meaning, null);
    }
  }

  private final Map<Text, String> texts = new EnumMap<>(Text.class);
  private final Map<Setting, Long> values = new EnumMap<>(Setting.class);

  Settings() {}

  /** Lists all that {@link Server.Builder#set} takes. */
  public static List<Knob> knobs() {
    return Stream.concat(
            Arrays.stream(Text.values()).map(text -> text.knob),
            Arrays.stream(Setting.values()).map(setting -> setting.knob))
        .toList();
  }

  /** An error about the value starts with the name, so that a caller can put its own in place. */
  void set(String name, String value) {
    for (Setting setting : Setting.values()) {
      if (setting.knob.name().equals(name)) {
        values.put(setting, setting.unit.parse(name, value, setting.min, setting.max));
        return;
      }
    }
    for (Text text : Text.values()) {
      if (text.knob.name().equals(name)) {
        texts.put(text, checked(text.knob, value));
        return;
      }
    }
    throw new IllegalArgumentException(
        Spelling.unknown(name, knobs().stream().map(Knob::name).toList()));
  }

  @Nullable String text(Text setting) {
    return texts.get(setting);
  }

  boolean flag(Text setting) {
    return "true".equals(texts.get(setting));
  }

  boolean given(Setting setting) {
    return values.containsKey(setting);
  }

  long value(Setting setting) {
    Long given = values.get(setting);
    return given != null ? given : setting.standard.value().applyAsLong(this);
  }

  int intValue(Setting setting) {
    return Math.toIntExact(value(setting));
  }

  /**
   * Returns what an engine needs of them.
   *
   * @throws StartException if two of them contradict each other
   */
  Engine.Options options(String mainScheme) {
    return options(mainScheme, 1);
  }

  /** Returns the options of one of several shards. A member may come to lead them all. */
  Engine.Options options(String mainScheme, int shards) {
    if (value(Setting.MAX_FRAME_BYTES) < neededFrameBytes()) {
      throw new StartException(
          "maxFrameBytes must be at least "
              + BYTES.format(neededFrameBytes())
              + " to hold the largest key and value; raise it, or lower maxValueBytes",
          null);
    }
    Limits limits =
        new Limits(
            intValue(Setting.MAX_KEY_BYTES),
            intValue(Setting.MAX_VALUE_BYTES),
            value(Setting.MAX_TRANSACTION_BYTES),
            intValue(Setting.MAX_TRANSACTION_KEYS),
            value(Setting.IDLE_TIMEOUT_MILLIS),
            intValue(Setting.MAX_STREAMS),
            intValue(Setting.MAX_TABLES),
            value(Setting.WORKSPACE_BYTES) / shards,
            intValue(Setting.MAX_NESTING),
            intValue(Setting.MAX_CHILDREN),
            intValue(Setting.MAX_SAVEPOINTS),
            intValue(Setting.MAX_FRAME_BYTES),
            value(Setting.MAX_QUEUED_BYTES),
            value(Setting.REQUEST_BYTES),
            value(Setting.REPLY_BYTES),
            intValue(Setting.MAX_DATABASES),
            value(Setting.MAX_DATA_BYTES));
    return new Engine.Options(
        mainScheme,
        limits,
        value(Setting.CACHE_BYTES) / shards,
        value(Setting.HISTORY_BYTES) / shards);
  }

  /** Returns a frame length that holds a full page, and then the largest row. */
  private long neededFrameBytes() {
    return 2 * Limits.PAGE_BYTES
        + 2 * value(Setting.MAX_KEY_BYTES)
        + value(Setting.MAX_VALUE_BYTES);
  }

  private static String checked(Knob knob, String value) {
    if (value.isBlank()) {
      throw new IllegalArgumentException(knob.name() + " is empty");
    }
    return switch (knob.label()) {
      case Knob.FLAG -> Boolean.toString(Knob.isTrue(knob.name(), value));
      case "PORT" -> Integer.toString(Knob.port(knob.name(), value));
      default -> value;
    };
  }

  private static Standard fixed(String words, Unit unit) {
    long value = unit.parse("a default", words, 0, UNBOUNDED);
    return new Standard(words, all -> value);
  }

  private static Standard heapOver(int divisor) {
    return new Standard("heap / " + divisor, all -> HEAP_BYTES / divisor);
  }

  private static Standard atMostHeapOver(int divisor, Standard roomy) {
    return new Standard(
        roomy.words() + ", and at most heap / " + divisor,
        all -> Math.min(roomy.value().applyAsLong(all), HEAP_BYTES / divisor));
  }
}
