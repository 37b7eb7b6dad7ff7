package dev.optime.tools;

import dev.optime.tools.conformance.Options.Limit;
import java.util.EnumMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/**
 * The options of {@code optime conformance} that tell it a server's limits, and let it reach them.
 */
final class ConformanceLimits {
  private static final long MAX_NUMBER = 1L << 40;

  @SuppressWarnings("NullAway.Init") // Set by picocli.
  @Spec(Spec.Target.MIXEE)
  private CommandSpec spec;

  @Option(names = "--idle-millis", paramLabel = "N", description = "The server's idle limit.")
  private @Nullable Long idleMillis;

  @Option(
      names = "--transaction-bytes",
      paramLabel = "N",
      description = "The server's limit on the size of a transaction.")
  private @Nullable Long transactionBytes;

  @Option(
      names = "--max-children",
      paramLabel = "N",
      description = "The server's limit on a transaction's descendants.")
  private @Nullable Long maxChildren;

  @Option(
      names = "--max-savepoints",
      paramLabel = "N",
      description = "The server's limit on savepoints.")
  private @Nullable Long maxSavepoints;

  @Option(
      names = "--disposable",
      description = "Nobody needs this server or its data. Adds a check that asks to drop main.")
  private boolean disposable;

  @Option(
      names = "--workspace-bytes",
      paramLabel = "N",
      description = "The server's memory for open transactions, to fill. Needs --disposable.")
  private @Nullable Long workspaceBytes;

  @Option(
      names = "--history-bytes",
      paramLabel = "N",
      description = "The server's memory for old versions, to fill. Needs --disposable.")
  private @Nullable Long historyBytes;

  @Option(
      names = "--request-bytes",
      paramLabel = "N",
      description = "The server's memory for unfinished frames, to fill. Needs --disposable.")
  private @Nullable Long requestBytes;

  @Option(
      names = "--data-bytes",
      paramLabel = "N",
      description = "A memory-only server's room for data, to fill. Needs --disposable.")
  private @Nullable Long dataBytes;

  @Option(
      names = "--max-sockets",
      paramLabel = "N",
      description = "The server's limit on sockets, to reach. Needs --disposable.")
  private @Nullable Long maxSockets;

  @Option(
      names = "--max-databases",
      paramLabel = "N",
      description = "The server's limit on databases, to reach. Needs --disposable.")
  private @Nullable Long maxDatabases;

  boolean disposable() {
    return disposable;
  }

  /** Returns those that were given, once it has checked them. */
  Map<Limit, Long> given() {
    Map<Limit, Long> limits = new EnumMap<>(Limit.class);
    put(limits, Limit.IDLE_MILLIS, idleMillis);
    put(limits, Limit.TRANSACTION_BYTES, transactionBytes);
    put(limits, Limit.MAX_CHILDREN, maxChildren);
    put(limits, Limit.MAX_SAVEPOINTS, maxSavepoints);
    int harmless = limits.size();
    put(limits, Limit.WORKSPACE_BYTES, workspaceBytes);
    put(limits, Limit.HISTORY_BYTES, historyBytes);
    put(limits, Limit.REQUEST_BYTES, requestBytes);
    put(limits, Limit.DATA_BYTES, dataBytes);
    put(limits, Limit.MAX_SOCKETS, maxSockets);
    put(limits, Limit.MAX_DATABASES, maxDatabases);
    if (!disposable && limits.size() > harmless) {
      throw new ParameterException(
          spec.commandLine(),
          "filling the server fails other users' transactions; add --disposable if it has none");
    }
    return limits;
  }

  private void put(Map<Limit, Long> limits, Limit limit, @Nullable Long value) {
    if (value != null) {
      limits.put(limit, inRange(limit.option(), value));
    }
  }

  long inRange(String option, long value) {
    if (value < 1 || value > MAX_NUMBER) {
      throw new ParameterException(
          spec.commandLine(), option + " must be from 1 to " + MAX_NUMBER + ", not " + value);
    }
    return value;
  }
}
