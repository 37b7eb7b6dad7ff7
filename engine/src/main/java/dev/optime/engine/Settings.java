package dev.optime.engine;

import dev.optime.engine.session.Engine;
import dev.optime.engine.transaction.Limits;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The numbers that an operator can set. {@code docs/server.md} explains each. */
final class Settings {
  private static final long HEAP_BYTES = Runtime.getRuntime().maxMemory();
  private static final int CORES = Runtime.getRuntime().availableProcessors();

  enum Setting {
    MAX_KEY_BYTES("maxKeyBytes", 16 << 10, 64 << 10),
    MAX_VALUE_BYTES("maxValueBytes", 8 << 20, 256 << 20),
    MAX_TRANSACTION_BYTES("maxTransactionBytes", 128 << 20, 512 << 20),
    MAX_TRANSACTION_KEYS("maxTransactionKeys", 2_000_000, 20_000_000),
    MAX_NESTING("maxNesting", 1000, 100_000),
    MAX_CHILDREN("maxChildren", 10_000, 1_000_000),
    MAX_SAVEPOINTS("maxSavepoints", 100_000, 10_000_000),
    IDLE_TIMEOUT_MILLIS("idleTimeoutMillis", 10 * 60 * 1000, Long.MAX_VALUE / 2),
    MAX_STREAMS("maxStreams", 250_000, 10_000_000),
    MAX_TABLES("maxTables", 65_536, 1_000_000),
    MAX_SOCKETS("maxSockets", 16_384, 1_000_000),
    MIN_FREE_BYTES("minFreeBytes", 256 << 20, Long.MAX_VALUE / 2),
    WORKSPACE_BYTES("workspaceBytes", HEAP_BYTES / 4, Long.MAX_VALUE / 2),
    CACHE_BYTES("cacheBytes", HEAP_BYTES / 4, Long.MAX_VALUE / 2),
    HISTORY_BYTES("historyBytes", HEAP_BYTES / 4, Long.MAX_VALUE / 2),
    EVENT_LOOPS("eventLoops", Math.max(1, CORES / 2), 1024),
    STORE_READERS("storeReaders", Math.max(2, CORES), 1024);

    private final String label;
    private final long standard;
    private final long max;

    Setting(String label, long standard, long max) {
      this.label = label;
      this.standard = standard;
      this.max = max;
    }
  }

  /** The settings that are not numbers. None has a default. */
  enum Text {
    TLS_CERTIFICATE("tlsCertificate"),
    TLS_KEY("tlsKey"),
    TLS_AUTHORITY("tlsAuthority"),
    TLS_CLIENT_CERTIFICATES("tlsClientCertificates"),
    ADMIN_PASSWORD_FILE("adminPasswordFile"),
    ALLOW_INSECURE_NETWORK("allowInsecureNetwork"),
    HTTP_HOST("httpHost"),
    HTTP_PORT("httpPort");

    private final String label;

    Text(String label) {
      this.label = label;
    }
  }

  private final Map<Text, String> texts = new EnumMap<>(Text.class);
  private final Map<Setting, Long> values = new EnumMap<>(Setting.class);

  void set(String name, String value) {
    for (Text text : Text.values()) {
      if (text.label.equals(name)) {
        texts.put(text, value);
        return;
      }
    }
    Setting setting = named(name);
    String expected =
        name + " must be a whole number from 1 to " + setting.max + ", not \"" + value + "\"";
    long number;
    try {
      number = Long.parseLong(value.strip());
    } catch (NumberFormatException e) {
      throw new IllegalArgumentException(expected, e);
    }
    if (number < 1 || number > setting.max) {
      throw new IllegalArgumentException(expected);
    }
    values.put(setting, number);
  }

  @Nullable String text(Text setting) {
    return texts.get(setting);
  }

  boolean flag(Text setting) {
    return "true".equals(texts.get(setting));
  }

  int intValue(Setting setting) {
    return Math.toIntExact(value(setting));
  }

  Engine.Options options(String mainScheme) {
    Limits limits =
        new Limits(
            intValue(Setting.MAX_KEY_BYTES),
            intValue(Setting.MAX_VALUE_BYTES),
            value(Setting.MAX_TRANSACTION_BYTES),
            intValue(Setting.MAX_TRANSACTION_KEYS),
            value(Setting.IDLE_TIMEOUT_MILLIS),
            intValue(Setting.MAX_STREAMS),
            intValue(Setting.MAX_TABLES),
            value(Setting.WORKSPACE_BYTES),
            intValue(Setting.MAX_NESTING),
            intValue(Setting.MAX_CHILDREN),
            intValue(Setting.MAX_SAVEPOINTS));
    return new Engine.Options(
        mainScheme, limits, value(Setting.CACHE_BYTES), value(Setting.HISTORY_BYTES));
  }

  long value(Setting setting) {
    return values.getOrDefault(setting, setting.standard);
  }

  private static Setting named(String name) {
    for (Setting setting : Setting.values()) {
      if (setting.label.equals(name)) {
        return setting;
      }
    }
    String known =
        Arrays.stream(Setting.values()).map(each -> each.label).collect(Collectors.joining(", "));
    throw new IllegalArgumentException(
        "unknown setting \"" + name + "\"; the settings are " + known);
  }
}
