package dev.optime.engine;

import dev.optime.engine.scheme.Scheme;
import dev.optime.engine.session.Engine;
import dev.optime.engine.settings.Settings;
import java.util.function.Function;

/**
 * What each of a server's engines is built from.
 *
 * @param keepsData false for a memory-only server
 * @param schemes makes a scheme from its name
 */
record Blueprint(
    Settings settings,
    String mainScheme,
    boolean keepsData,
    Function<String, Scheme> schemes,
    Threads threads) {
  /**
   * Returns the options of one of {@code shards} engines.
   *
   * @throws StartException if two settings contradict each other
   */
  Engine.Options options(int shards) {
    String contradiction = settings.contradiction();
    if (contradiction != null) {
      throw new StartException(contradiction, null);
    }
    return settings.options(mainScheme, shards);
  }
}
