package dev.optime.tools.conformance;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What to check, and what is known of the server beyond its {@code WELCOME}.
 *
 * @param database any that exists; the kit only shakes hands with it
 * @param scheme of the scratch databases, or empty for that of {@code database}
 * @param rules the rules or sections to check, or none for all
 * @param slow whether to run the checks that take ten seconds
 * @param disposable whether a check may ask for what would destroy data if it were not refused
 * @param restart kills the server and starts it again, or makes a cluster change its leader
 */
public record Options(
    Endpoint server,
    String database,
    String scheme,
    List<String> rules,
    long timeoutMillis,
    Map<Limit, Long> limits,
    boolean slow,
    boolean disposable,
    @Nullable Runnable restart) {

  /** A limit that a server does not announce. */
  public enum Limit {
    IDLE_MILLIS,
    TRANSACTION_BYTES,
    WORKSPACE_BYTES,
    HISTORY_BYTES,
    MAX_CHILDREN,
    MAX_SAVEPOINTS,
    MAX_SOCKETS,
    MAX_DATABASES,
    REQUEST_BYTES,
    DATA_BYTES;

    /** Returns the command-line option that gives it. */
    public String option() {
      return "--" + name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
  }

  /** Returns a limit, or skips the check if it was not given. */
  long need(Limit limit) {
    Long value = limits.get(limit);
    if (value == null) {
      throw new Skip("needs " + limit.option());
    }
    return value;
  }
}
